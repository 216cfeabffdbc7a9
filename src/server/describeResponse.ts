import type { ServerResponse } from 'node:http';
import type { BaseContext, GraphQLRequest, GraphQLRequestContextWillSendResponse } from '@apollo/server';
import type { Operation } from '../graphql/Operation.js';
import { objectOf } from '../graphql/provenance/Entries.js';
import { provenanceOf } from '../graphql/provenance/provenanceOf.js';
import type { ServedObject } from '../graphql/provenance/provenanceTypes.js';
import type { Trace } from '../graphql/provenance/Trace.js';
import { remember } from '../model/maybePromise.js';
import { Row } from '../store/reads/Row.js';
import { exposing, viewHeaders } from './viewHeaders.js';

/** By the head of an HTTP response, which the operations of a batch share. */
const served = new WeakMap<object, { views: string[]; objects: Map<string, ServedObject> }>();

export function asksForProvenance({ extensions, http }: GraphQLRequest): boolean {
  return extensions?.provenance === true || http?.headers.get('x-grantline-trace') === '1';
}

/** Adds the headers to an insider's response and, if they asked for it, the provenance. */
export async function describeResponse(
  { request, response: { http, body }, contextValue }: GraphQLRequestContextWillSendResponse<BaseContext>,
  operation: Operation,
  trace: Trace,
): Promise<void> {
  await trace.confirmNames(operation.judge);
  const result = body.kind === 'single' ? body.singleResult : body.initialResult;
  if (trace.detailed) {
    result.extensions = { ...result.extensions, provenance: provenanceOf(operation, trace, result.data) };
  }

  const { views, objects } = remember(served, http, () => ({ views: [] as string[], objects: new Map() }));
  for (const [key, { step }] of trace.root.below ?? []) {
    if (!step) continue;
    views.push(`${step.info.parentType.name}.${step.info.fieldName}`);
    const object = step.result instanceof Row ? objectOf(step.result) : step.named;
    if (object && (result.data?.[key] ?? null) !== null) objects.set(JSON.stringify(object), object);
  }
  const [only, second] = objects.values();
  if (second) for (const name of ['x-object-type', 'x-object-id']) http.headers.delete(name);
  for (const [name, value] of Object.entries(viewHeaders(views, second ? undefined : only)))
    http.headers.set(name, value);

  if (!request.http?.headers.has('origin')) return;
  // What is set here replaces what the application's CORS middleware has set.
  const { res, req } = contextValue as { res?: Partial<ServerResponse>; req?: { res?: Partial<ServerResponse> } };
  const name = 'access-control-expose-headers';
  http.headers.set(name, exposing(http.headers.get(name) ?? (res ?? req?.res)?.getHeader?.(name)));
}
