import type { GraphQLObjectType } from 'graphql';
import { idOf } from '../../model/ids.js';
import { always, and } from '../../policy/condition.js';
import { keysPlan } from '../../reads/ReadPlan.js';
import { Row } from '../../reads/Row.js';
import { admitItems, itemsOf } from './admit.js';
import { Connection } from './Connection.js';
import { Listed } from './Listed.js';
import type { WholeList } from './Reader.js';
import type { Call } from './Resolve.js';

/** Judges the list, or the connection of its own, that a resolver returned for a generated connection type. */
export async function admitConnection(call: Call, nodeType: GraphQLObjectType, result: unknown): Promise<unknown> {
  if (result === null || result === undefined || result instanceof Error) return result;
  const isList = Symbol.iterator in Object(result);
  const edges =
    isList || (await part(result, 'nodes')) ? undefined : await itemsOf((await part(result, 'edges')) ?? []);
  const items = await itemsOf(
    isList ? result : (edges?.map((edge) => part(edge, 'node')) ?? (await part(result, 'nodes'))),
  );
  const admitted = await admitItems(call, nodeType, items);
  const failure = admitted.find((item) => item instanceof Error);
  if (failure) return failure;

  const given = edges ?? (isList ? [] : await itemsOf((await part(result, 'edges')) ?? []));
  const cursors = await Promise.all(given.map((edge) => part(edge, 'cursor')));
  const rows = admitted.filter((item) => item instanceof Row);
  const byRow = new Map(admitted.map((row, index) => [row, cursors[index]]));
  const flag = (name: string) => async () => (await part(await part(result, 'pageInfo'), name)) === true;
  const list = result instanceof Listed ? await wholeListOf(call, nodeType, result) : undefined;
  const claimed = async () => Number((await part(result, 'totalCount')) ?? items.length) - (items.length - rows.length);
  return new Connection({
    rows,
    whole: list && { list },
    cursorOf: (row) => String(byRow.get(row) ?? idOf(row.key)),
    totalCount: list ? () => call.operation.reader.count(list) : claimed,
    hasNextPage: flag('hasNextPage'),
    hasPreviousPage: flag('hasPreviousPage'),
  });
}

/** The list may have been read for another viewer, so the rules of this one apply as well. */
async function wholeListOf(
  { operation: { judge } }: Call,
  nodeType: GraphQLObjectType,
  listed: Listed,
): Promise<WholeList> {
  const { plan, filter } = Listed.whole(listed);
  const { model } = plan;
  if (model.name !== nodeType.name)
    throw new TypeError(`Expected a list of ${nodeType.name}, but got one of ${model.name}.`);
  const visible = await judge.binder.model(model);
  return {
    plan: keysPlan(model, visible),
    filter: and(filter, plan.visible === visible ? always : plan.visible),
    relation: undefined,
  };
}

/** A property, as the default resolver would read it. */
async function part(holder: unknown, name: string): Promise<unknown> {
  const value: unknown = Object(holder)[name];
  return typeof value === 'function' ? value.call(holder) : value;
}
