import { GraphQLError, isValueNode, locatedError, type FormattedExecutionResult } from 'graphql';
import { sizeOf } from '../database/request/Budget.js';
import type { Operation } from '../graphql/Operation.js';
import { objectOf } from '../graphql/provenance/Entries.js';
import { provenanceOf } from '../graphql/provenance/provenanceOf.js';
import { Row } from '../reads/Row.js';
import type { ResponseHead } from './ResponseHead.js';

/** What graphql-js gives, before or after its errors have been formatted. */
export type Result = Pick<FormattedExecutionResult, 'data' | 'extensions'> & { errors?: readonly unknown[] };

/**
 * Makes the result of an operation, or of one event of a subscription, fit to send: masks its errors and adds its
 * provenance, both in place, and tells `head` what served it and whether a cache may keep it.
 */
export async function finishOperation(operation: Operation, result: Result, head: ResponseHead): Promise<void> {
  const { trace, judge, sharing } = operation;
  operation.trace = undefined;
  // graphql-js resolves these fields by itself, so they have not been counted.
  if (operation.setting.introspects) spendOn(operation, result.data);
  refuseOnce(operation, result);
  maskErrors(operation, result.errors ?? []);
  if (result.errors) result.errors = result.errors.flatMap(oneForEachFailure);
  operation.endSpan(result.errors?.[0]);
  // A filter that fails has failed its field too.
  const sameForAll = !result.errors && (await sharing.isSameForAll(judge).catch(() => false));
  if (!sameForAll) head.personal = true;
  if (!trace) return;

  await trace.confirmNames(judge);
  if (trace.detailed) {
    const provenance = provenanceOf(operation, trace, result.data);
    if (spendOn(operation, provenance)) result.extensions = { ...result.extensions, provenance };
    else refuseOnce(operation, result);
  }
  head.forInsider = true;
  for (const [key, { step }] of trace.root.below ?? []) {
    if (!step) continue;
    const object = step.result instanceof Row ? objectOf(step.result) : step.named;
    const sent = (result.data?.[key] ?? null) !== null;
    head.addView(`${step.info.parentType.name}.${step.info.fieldName}`, sent ? object : undefined);
  }
}

function spendOn(operation: Operation, part: unknown): boolean {
  try {
    operation.budget.send(sizeOf(part, operation.blueprint.engine.limits.responseBytes));
    return true;
  } catch (refusal) {
    operation.refused ??= locatedError(refusal, undefined);
    return false;
  }
}

/** A result that went over its budget says so once. A mutation keeps its data, which tells what has been written. */
function refuseOnce({ refused, setting }: Operation, result: Result): void {
  if (!refused) return;
  const errors = result.errors ?? [];
  const isRefusal = (error: unknown) => Object(error).message === refused.message;
  const kept = setting.mutates && !setting.introspects;
  result.errors = [...(kept ? errors.filter((error) => !isRefusal(error)) : []), errors.find(isRefusal) ?? refused];
  if (!kept) result.data = null;
}

/** A resolver can throw only one error, but a form needs one for each field. */
function oneForEachFailure(error: unknown): unknown[] {
  if (Object(error).extensions?.code !== 'BAD_USER_INPUT') return [error];
  const { failures, field: _field, inputPath: _path, ...shared } = Object(error).extensions;
  if (!Array.isArray(failures) || typeof failures[0]?.message !== 'string') return [error];
  return failures.map(({ message, ...own }) => {
    const extensions = { ...shared, ...own };
    if (!(error instanceof GraphQLError)) return { ...Object(error), message, extensions };
    return new GraphQLError(message, { nodes: error.nodes, path: error.path, extensions });
  });
}

/** Catches what failed outside the served schema's own functions: in a scalar, in middleware, or in graphql-js. */
export function maskErrors(operation: Operation, errors: readonly unknown[]): void {
  for (const error of errors) {
    if (!(error instanceof GraphQLError)) continue;
    // graphql-js gives no code to an argument that a variable's null has made invalid.
    if (error.nodes?.some(isValueNode)) error.extensions.code ??= 'BAD_USER_INPUT';
    if (!error.path || !error.originalError) continue;
    const shown = operation.setting.clientError(error.originalError);
    if (shown === error.originalError) continue;
    const { message, extensions } = Object(shown);
    Object.defineProperty(error, 'originalError', { value: shown });
    Object.assign(error, { message, stack: undefined, extensions });
  }
}
