import { Collection, Reference } from '@mikro-orm/postgresql';
import { getNamedType, getNullableType, isAbstractType, isListType, type GraphQLOutputType } from 'graphql';
import { isThenable, remember } from '../../base/maybePromise.js';
import type { Model } from '../../model/model.js';
import type { Wanted } from '../../reads/readObjects.js';
import { Row } from '../../reads/Row.js';
import { noteVerdict, passesOnValues } from './enforceGuards.js';
import { ListedObject } from './Listed.js';
import type { Call } from './Resolve.js';
import { typeNameOf } from './typeNameOf.js';

/**
 * Lets through what the viewer may see of a resolver's result. Each object of a model is judged by its key as it is
 * stored, whatever the value or the identity map says, and becomes a row. A list drops its hidden and its null items
 * alike, so that the two cannot be told apart; with `keepPlaces` both stay as null.
 */
export async function admit(
  call: Call,
  type: GraphQLOutputType,
  result: unknown,
  keepPlaces: boolean,
): Promise<unknown> {
  const nullable = getNullableType(type);
  if (result === null || result === undefined || result instanceof Error) return result;
  if (!isListType(nullable)) return (await admitItems(call, type, [result]))[0];
  const items = await itemsOf(result);
  const admitted = isListType(getNullableType(nullable.ofType))
    ? await Promise.all(items.map((inner) => admit(call, nullable.ofType, inner, keepPlaces)))
    : await admitItems(call, type, items);
  return keepPlaces ? admitted : admitted.filter((item) => item !== null && item !== undefined);
}

export async function itemsOf(list: unknown): Promise<unknown[]> {
  if (list instanceof Collection) return list.loadItems();
  if (typeof list !== 'object' || list === null || !(Symbol.iterator in list)) {
    throw new TypeError(`A resolver must return a list here, but returned a ${typeof list}.`);
  }
  const items = Array.from(list as Iterable<unknown>);
  const settled = (item: unknown) =>
    Promise.resolve(item).catch((error) => (error instanceof Error ? error : new Error(String(error))));
  return items.some(isThenable) ? Promise.all(items.map(settled)) : items;
}

/** The result follows `items`, with null for each that is hidden. */
export async function admitItems(call: Call, type: GraphQLOutputType, items: readonly unknown[]): Promise<unknown[]> {
  const { operation, info } = call;
  const { judge, reader, blueprint } = operation;
  const named = getNamedType(type);
  const values = items.map((item) => (item instanceof Reference ? item.unwrap() : item));
  const isValue = (value: unknown) => value !== null && value !== undefined && !(value instanceof Error);
  const typeNames = isAbstractType(named)
    ? await Promise.all(values.map((v) => isValue(v) && typeNameOf(call, named, v)))
    : undefined;
  const declared = judge.engine.policy.modelOfType(named.name);

  const admitted: unknown[] = values.map((value) =>
    value instanceof Error ? operation.setting.clientError(value) : null,
  );
  const byType = new Map<string, number[]>();
  const newList = (): number[] => [];
  values.forEach((value, index) => {
    if (isValue(value)) remember(byType, typeNames?.[index] || named.name, newList).push(index);
  });

  async function admitOfType([typeName, indexes]: [string, number[]]): Promise<void> {
    const model = declared ?? judge.engine.policy.modelOfType(typeName);
    if (model) {
      const wanted = indexes.map((index) => wantedFor(call, model, values[index]));
      const rows = await reader.objects(model, wanted, info);
      return indexes.forEach((index, place) => (admitted[index] = rows[place]));
    }
    let passing = indexes;
    for (const rule of blueprint.guards.types.get(typeName) ?? []) {
      if (passing.length === 0) return;
      const verdicts = await passesOnValues(
        call,
        rule,
        passing.map((index) => values[index]),
      );
      for (const passed of verdicts) noteVerdict(call, rule, passed);
      passing = passing.filter((_, place) => verdicts[place]);
    }
    for (const index of passing) admitted[index] = values[index];
  }
  await Promise.all([...byType].map(admitOfType));
  return admitted;
}

function wantedFor({ operation: { judge }, info }: Call, model: Model, value: unknown): Wanted {
  if (value instanceof Row && value.model === model) return { key: value.key, source: value.source };
  const hasValues = typeof value === 'object' && value !== null && !(value instanceof ListedObject);
  try {
    return { key: judge.keyOf(model, value), source: hasValues ? value : undefined };
  } catch (cause) {
    const at = `${info.parentType.name}.${info.fieldName}`;
    throw new TypeError(
      `${at} must return each ${model.name} with its key, so that its rules can be checked. Flush a new entity first.`,
      { cause },
    );
  }
}
