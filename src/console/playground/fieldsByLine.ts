import type { ServedField } from '../../graphql/provenance/provenanceTypes.js';
import type { GraphQLResponse } from '../api/Api.js';
import { type Path, pathText } from './pathText.js';

/** For each line of the response as GraphiQL prints it, the field that the line belongs to. */
export function fieldsByLine(response: GraphQLResponse, fields: readonly ServedField[]): (ServedField | undefined)[] {
  const byPath = new Map(fields.map((field) => [pathText(['data', ...field.path]), field]));
  for (const [index, { path = [] }] of (response.errors ?? []).entries()) {
    const failed = byPath.get(pathText(['data', ...path]));
    if (failed) byPath.set(pathText(['errors', index]), failed);
  }

  const lines: (ServedField | undefined)[] = [];
  function visit(value: unknown, path: Path, around: ServedField | undefined) {
    const field = byPath.get(pathText(path)) ?? around;
    lines.push(field);
    const children = typeof value === 'object' && value !== null ? Object.entries(value) : [];
    for (const [key, child] of children) visit(child, [...path, Array.isArray(value) ? Number(key) : key], field);
    if (children.length > 0) lines.push(field);
  }
  visit(response, [], undefined);
  return lines;
}
