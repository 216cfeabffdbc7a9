import type { Attributes, Span } from '@opentelemetry/api';
import type { GraphQLResolveInfo } from 'graphql';
import { inSpan, under } from '../../database/request/spans.js';
import { Row } from '../../reads/Row.js';
import { objectOf } from './Entries.js';

/**
 * Has the decisions and statements of a field name it, and the object that it is on. Only a root field gets a span of its
 * own, since any other may run for thousands of objects.
 */
export function inFieldSpan<T>(operation: Span, parent: unknown, info: GraphQLResolveInfo, resolve: () => T): T {
  const resolver = `${info.parentType.name}.${info.fieldName}`;
  const run = info.path.prev ? resolve : () => inSpan(resolver, resolve, { attributes: objectAttributes });
  return under(operation, run, { 'grantline.resolver': resolver, ...objectAttributes(parent) });
}

function objectAttributes(value: unknown): Attributes {
  if (!(value instanceof Row)) return {};
  const { type, id } = objectOf(value);
  return { 'grantline.object.type': type, 'grantline.object.id': id };
}
