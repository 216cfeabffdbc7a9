import { randomUUID } from 'node:crypto';
import { execute, GraphQLError, parse, validate, type DocumentNode, type ExecutionResult } from 'graphql';
import type { Judge } from '../../decisions/Judge.js';
import { clientError } from '../../graphql/clientError.js';
import type { Grantline } from '../../library/createGrantline.js';
import type { GrantlineOptions } from '../../library/options.js';
import type { Viewer } from '../../policy/viewer.js';
import type { Entry } from './Entry.js';
import type { Fixtures } from './Fixtures.js';

/** A project that runs on one file's fixtures. */
export interface Stage {
  readonly grantline: Grantline;
  readonly trusted: Judge;
  readonly fixtures: Fixtures;
}

export type Headers = Readonly<Record<string, string>>;

export interface Request {
  readonly document: DocumentNode;
  readonly variables: Record<string, unknown>;
  readonly headers: Headers;
}

const testViewer = Symbol('viewer');

/** As `serve` runs a project, but that the test says who is asking, and is shown the cause of a bug. */
export const stageOptions = {
  authenticate: (_request, context) => Reflect.get(context, testViewer) as Viewer | null,
  atomicMutations: true,
  maskErrors: false,
  onError() {},
  onWarning() {},
} satisfies Partial<GrantlineOptions>;

export function headersOf(fixtures: Fixtures, section: Entry | undefined): Headers {
  const entries = (section?.entries() ?? []).map(([name, entry]) => {
    const text = entry.text();
    return [name.toLowerCase(), text.startsWith('$') ? String(fixtures.withIds(entry)) : text] as const;
  });
  return Object.fromEntries(entries);
}

export function contextOf(headers: Headers): object {
  return { req: { headers }, requestId: randomUUID() };
}

/** A document that the server would refuse is the test's mistake: it must not pass for an expected error. */
export function documentOf({ grantline }: Stage, entry: Entry, text: string): DocumentNode {
  try {
    const document = parse(text);
    const [error] = validate(grantline.schema, document);
    if (error) throw error;
    return document;
  } catch (error) {
    throw error instanceof GraphQLError ? entry.mistake(error.message) : error;
  }
}

/** Runs an operation, and undoes all that it wrote. */
export async function perform(stage: Stage, viewer: Viewer | null, request: Request): Promise<ExecutionResult> {
  const { grantline, trusted } = stage;
  const { document, variables, headers } = request;
  const em = trusted.session.em.fork();
  await em.begin();
  try {
    const own = { ...contextOf(headers), em, [testViewer]: viewer };
    const context = await grantline.attach(own, { headers: new Map(Object.entries(headers)) }, document);
    const result = await execute({
      schema: grantline.schema,
      document,
      variableValues: variables,
      contextValue: context,
    });
    // What a commit would check.
    if (!result.errors) await em.execute('set constraints all immediate');
    return await grantline.finish(context, result);
  } catch (thrown) {
    const error = clientError(thrown, { maskErrors: false, report() {} }) as Partial<GraphQLError>;
    return { data: null, errors: [new GraphQLError(String(error.message), { extensions: error.extensions })] };
  } finally {
    await em.rollback();
  }
}
