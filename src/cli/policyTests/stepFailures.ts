import type { GraphQLError } from 'graphql';
import { isPlainObject } from '../../model/values.js';
import type { Viewer } from '../../policy/viewer.js';
import type { Entry } from './Entry.js';
import type { Failure } from './explanation.js';
import { requestOf, stepKinds } from './requestOf.js';
import { headersOf, perform, type Headers, type Stage } from './Stage.js';

interface Refusal {
  code: string;
  field: string | undefined;
}

/** Runs one write or operation on the fixtures as they were stored. Without `error` it must succeed. */
export async function stepFailures(
  stage: Stage,
  viewer: Viewer | null,
  headers: Headers,
  entry: Entry,
): Promise<Failure[]> {
  const { fixtures } = stage;
  const step = entry.fields(...stepKinds, 'values', 'variables', 'headers', 'data', 'error');
  const { deed, ...request } = requestOf(stage, entry, step);
  if (step.data && !step.query) throw step.data.mistake('Only a "query" has "data" to expect.');
  const expected = step.error && expectedRefusal(step.error);
  const data = step.data && fixtures.withIds(step.data);
  const result = await perform(stage, viewer, {
    ...request,
    headers: { ...headers, ...headersOf(fixtures, step.headers) },
  });

  const errors = (result.errors ?? []).map((error) => ({
    ...refusalOf(error, 'data' in result),
    message: error.message,
  }));
  const reasons = errors.map((error) => `${textOf(error)}: ${error.message}`);
  const isExpected = ({ code, field }: Refusal) => code === expected?.code && (expected.field ?? field) === field;
  if (expected && !errors.some(isExpected)) {
    const outcome = errors.length > 0 ? 'gets another error' : 'it succeeds';
    return [{ entry, problem: `should get ${textOf(expected)} from ${deed}, but ${outcome}`, reasons }];
  }
  if (!expected && errors.length > 0) return [{ entry, problem: `should succeed with ${deed}, but fails`, reasons }];
  const actual: unknown = JSON.parse(JSON.stringify(result.data ?? null));
  if (!step.data || matches(actual, data)) return [];
  const shown = [`expected ${JSON.stringify(data)}`, `but got  ${JSON.stringify(actual)}`];
  return [{ entry: step.data, problem: `gets other data from ${deed}`, reasons: shown }];
}

function expectedRefusal(entry: Entry): Refusal {
  if (!(entry.value instanceof Map)) return { code: entry.text(), field: undefined };
  const { code, field } = entry.fields('code', 'field');
  if (!code) throw entry.mistake('Say which error: "code" takes one such as FORBIDDEN.');
  return { code: code.text(), field: field?.text() };
}

/** graphql-js gives no code to variables that it refuses before it executes. */
function refusalOf({ extensions: { code, field }, message }: GraphQLError, executed: boolean): Refusal {
  const named = executed ? field : (/Field "(\w+)"/.exec(message) ?? / at "\w+\.(\w+)/.exec(message))?.[1];
  return {
    code: String(code ?? (executed ? 'INTERNAL_SERVER_ERROR' : 'BAD_USER_INPUT')),
    field: typeof named === 'string' ? named : undefined,
  };
}

function textOf({ code, field }: Refusal): string {
  return field === undefined ? code : `${code} on "${field}"`;
}

/** An object may have more keys than are expected. A number equals its text, as ids and decimals are served. */
function matches(actual: unknown, expected: unknown): boolean {
  if (Array.isArray(expected))
    return (
      Array.isArray(actual) && actual.length === expected.length && expected.every((it, i) => matches(actual[i], it))
    );
  if (isPlainObject(expected))
    return isPlainObject(actual) && Object.entries(expected).every(([key, value]) => matches(actual[key], value));
  return actual === expected || (typeof expected === 'number' && actual === String(expected));
}
