import type { GraphQLAbstractType } from 'graphql';
import { Row } from '../../reads/Row.js';
import type { Call } from './Resolve.js';

/** The object type of a value under an interface or union. An entity needs no `__resolveType`. */
export async function typeNameOf(
  { operation, context, info }: Call,
  type: GraphQLAbstractType,
  value: unknown,
): Promise<string> {
  if (value instanceof Row) return value.model.name;
  const { unguarded, engine } = operation.blueprint;
  const possible = unguarded.getPossibleTypes(type);
  const member = (name: unknown) => possible.find((candidate) => candidate.name === name)?.name;

  async function byDefault(): Promise<string | undefined> {
    const isObject = typeof value === 'object' && value !== null;
    const named = isObject && (member(Reflect.get(value, '__typename')) ?? member(engine.storage.modelOf(value)?.name));
    if (named) return named;
    for (const candidate of possible) if (await candidate.isTypeOf?.(value, context, info)) return candidate.name;
    return undefined;
  }

  const name = member(await (type.resolveType ? type.resolveType(value, context, info, type) : byDefault()));
  if (name) return name;
  const at = `${info.parentType.name}.${info.fieldName}`;
  throw new TypeError(
    `${at} returned a value that is none of the types of ${type.name}. Give it a __typename, or add __resolveType.`,
  );
}
