import { badInput } from '../../base/errors.js';
import type { Model } from '../../model/model.js';
import { canTotal, totalNames } from '../../model/totals.js';
import type { GroupTotals } from '../../reads/readTotals.js';
import { totalsOf } from '../plan/readPlanOf.js';
import type { TotalsNames } from '../schema/generated/listNames.js';
import { admit } from './admit.js';
import { partsOf } from './Connection.js';
import { requireReadable } from './listArguments.js';
import type { Call, Resolve } from './Resolve.js';
import { allGroups, totalsQueryOf } from './totalsArguments.js';

/**
 * The resolvers of `aggregate`, `groups` and their types, by type and field. Below the first two, each parent is what
 * `access.aggregate` gives too, so a resolver may return that.
 */
export function totalsResolvers(
  model: Model,
  connection: string,
  names: TotalsNames,
): [string, Record<string, Resolve>][] {
  const fields = [...model.fields.values()];
  const each = (keys: readonly string[], make: (key: string) => Resolve) =>
    Object.fromEntries(keys.map((key) => [key, make(key)]));
  const parts = each(['key', 'count', ...totalNames], (name) => (call) => own(call.parent, name));
  const values = Object.fromEntries(
    fields
      .filter((field) => canTotal('max', field))
      .map((field): [string, Resolve] => [
        field.name,
        async ({ operation, parent, info }) => {
          await requireReadable(operation, field, 'aggregate');
          const value = own(parent, field.name);
          if (value !== undefined) return finite(value, info);
          throw new TypeError(`${info.parentType}.${field.name} was not among the totals that the resolver asked for.`);
        },
      ]),
  );
  const keys = each(
    fields.map(({ name }) => name),
    (name) => (call) => {
      const value = own(call.parent, name) ?? null;
      return model.fields.get(name)?.kind === 'relation'
        ? admit(call, call.info.returnType, value, false)
        : finite(value, call.info);
    },
  );
  const onConnection: Record<string, Resolve> = {};
  if (names.aggregateField) onConnection[names.aggregateField] = async (call) => (await groupsOf(call, model))[0];
  if (names.groupsField) onConnection[names.groupsField] = (call) => groupsOf(call, model);
  return [
    [connection, onConnection],
    [names.aggregate, parts],
    [names.group, parts],
    [names.groupKey, keys],
    [names.sums, values],
    [names.averages, values],
    [names.extremes, values],
  ];
}

async function groupsOf({ operation, parent, args, info }: Call, model: Model): Promise<GroupTotals[]> {
  const { reader, judge } = operation;
  const { whole } = partsOf(parent);
  // Stored values could tell what the resolver has left out of its objects, or changed in them.
  if (!whole) throw badInput(`This list has no "${info.fieldName}", since its resolver does not use access.list.`);
  const read = await reader.once(info, whole.list, async () => ({
    ...(await totalsQueryOf(operation, whole.list, totalsOf(reader.fieldOf(info), model), args)),
    relation: whole.list.relation,
  }));
  return allGroups(judge, await reader.totals(read, whole.parent));
}

/** GraphQL has no way to send the others. */
function finite(value: unknown, { parentType, fieldName }: Call['info']): unknown {
  if (typeof value !== 'number' || Number.isFinite(value)) return value;
  throw badInput(`${parentType}.${fieldName} comes to ${value}, which a Float cannot hold. Narrow "where".`);
}

function own(holder: unknown, name: string): unknown {
  return Object.hasOwn(Object(holder), name) ? Object(holder)[name] : undefined;
}
