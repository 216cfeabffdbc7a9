import { getOperationAST, type DocumentNode, type GraphQLSchema } from 'graphql';
import { collectFields, fragmentsOf } from '../graphql/plan/collectFields.js';
import type { ServedObject } from '../graphql/provenance/provenanceTypes.js';

export const viewHeaderNames = ['X-View', 'X-Object-Type', 'X-Object-Id'];

/** Proxies refuse a response whose headers outgrow a buffer of 4 kB. */
const MAX_VALUE_LENGTH = 1000;

/** By lower-case name. They are for insiders alone, so no cache may keep the response for someone else. */
export function viewHeaders(views: Iterable<string>, object?: ServedObject): Record<string, string> {
  const headers: Record<string, string> = { 'cache-control': 'no-store' };
  let list = '';
  for (const view of new Set(views)) {
    const longer = (list && `${list},`) + encoded(view);
    if (longer.length <= MAX_VALUE_LENGTH) list = longer;
  }
  if (list) headers['x-view'] = list;
  const [type, id] = object ? [encoded(object.type), encoded(object.id)] : [];
  if (type === undefined || id === undefined || type.length + id.length > MAX_VALUE_LENGTH) return headers;
  return { ...headers, 'x-object-type': type, 'x-object-id': id };
}

/** The coordinates of an operation's root fields. No variable is read, so `@skip` and `@include` do not count. */
export function viewsOf(schema: GraphQLSchema, document: DocumentNode, operationName?: string | null): string[] {
  const operation = getOperationAST(document, operationName);
  const root = operation && schema.getRootType(operation.operation);
  if (!root) return [];
  const selected = collectFields({ schema, fragments: fragmentsOf(document) }, root, [operation]);
  const names = [...selected.values()].map(([node]) => node?.name.value ?? '');
  return names.filter((name) => root.getFields()[name]).map((name) => `${root.name}.${name}`);
}

/** `Access-Control-Expose-Headers` with these added to what it held. It means nothing to an origin that is not allowed. */
export function exposing(already: unknown): string {
  const names = String(already ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
  const lacks = (wanted: string) => !names.some((name) => name.toLowerCase() === wanted.toLowerCase());
  return [...names, ...viewHeaderNames.filter(lacks)].join(',');
}

/** A lone surrogate, which `encodeURIComponent` refuses, becomes U+FFFD on its way through UTF-8. */
function encoded(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}
