import type { EntityClass } from '@mikro-orm/postgresql';
import { badInput, quoted } from '../../base/errors.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Field, Model, ScalarField } from '../../model/model.js';
import { canTotal, totalNames, type Interval } from '../../model/totals.js';
import type { FilterInput } from '../../policy/code.js';
import { countList, readList } from '../../reads/readList.js';
import { bindPlan, keysPlan, ReadPlan } from '../../reads/ReadPlan.js';
import { readTotals, type GroupTotals, type Totals } from '../../reads/readTotals.js';
import { Listed, ListedObject, type Listing } from '../../graphql/execution/Listed.js';
import { connectionOf, pageQueryOf } from '../../graphql/execution/connectionResolver.js';
import { filterOf } from '../../graphql/execution/listArguments.js';
import { allGroups, fieldsNamed, totalsQueryOf } from '../../graphql/execution/totalsArguments.js';

type OrderInput = { readonly [field: string]: 'ASC' | 'DESC' | OrderInput };

/** The arguments of a generated connection. */
export interface ListArguments {
  where?: FilterInput | null;
  orderBy?: readonly OrderInput[] | null;
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
}

/** Each total names its fields. */
export interface AggregateArguments {
  where?: FilterInput | null;
  sum?: readonly string[];
  avg?: readonly string[];
  min?: readonly string[];
  max?: readonly string[];
}

export interface GroupArguments extends AggregateArguments {
  by: readonly string[];
  interval?: Interval | null;
  timeZone?: string | null;
}

/** Reads as a client of the generated API would: hidden objects are absent, and hidden values null. */
export interface AccessReads {
  /** The class of a model's entity, for `em.find` and its kin, which take no names. Those are not guarded. */
  entity<Entity extends object = Record<string, unknown>>(model: string): EntityClass<Entity>;
  /** One page. `model` is a type name or a label. Returned for a connection type, it serves all of that connection. */
  list<Node extends object = Record<string, unknown>>(model: string, args?: ListArguments): Promise<Listing<Node>>;
  /** The totals of each group, in the order of their keys. */
  aggregate(model: string, args: GroupArguments): Promise<GroupTotals[]>;
  /** The totals of all that matches `where`. */
  aggregate(model: string, args?: AggregateArguments): Promise<Totals>;
}

export function accessReads(current: () => Judge): AccessReads {
  return {
    entity: (model) => current().engine.storage.entityOf(modelNamed(current(), model)).class,
    list: async (model, args) => list(current(), model, args ?? {}),
    aggregate: (async (model, args) => aggregate(current(), model, args ?? {})) as AccessReads['aggregate'],
  } as AccessReads;
}

async function list(judge: Judge, name: string, args: ListArguments): Promise<Listed> {
  const { session, binder } = judge;
  const model = modelNamed(judge, name);
  const fields = [...model.fields.values()].filter((field) => field.kind === 'scalar').filter(isServedAsStored);
  const columns = new ReadPlan(model);
  for (const field of fields) columns.addField(field);
  const plan = await bindPlan(columns, binder);
  for (const [index, field] of fields.entries())
    plan.flags.set(field, { name: `seen${index}`, condition: await binder.field(field) });

  const page = await pageQueryOf({ judge }, { ...args }, { plan, cursors: true });
  const { parts } = await connectionOf(page, {
    list: async (query) => (await readList(session, query))[0] ?? [],
    count: async (query) => (await countList(session, query))[0] ?? 0,
  });
  const edges = parts.rows.map((row) => {
    const values = fields.map((field) => [field.name, row.flag(field) ? row.value(field) : null]);
    return {
      cursor: parts.cursorOf(row),
      node: new ListedObject(model, { _id: idOf(row.key), ...Object.fromEntries(values) }),
    };
  });
  const [hasNextPage, hasPreviousPage] = [await parts.hasNextPage(), await parts.hasPreviousPage()];
  return new Listed(page.query, edges, { hasNextPage, hasPreviousPage }, parts.totalCount);
}

async function aggregate(judge: Judge, name: string, args: Partial<GroupArguments>): Promise<Totals | GroupTotals[]> {
  const model = modelNamed(judge, name);
  const asked = totalNames.flatMap((total) =>
    fieldsNamed(model, args[total] ?? [], total, (field): field is ScalarField => canTotal(total, field)).map(
      (field) => ({ total, field }),
    ),
  );
  const plan = keysPlan(model, await judge.binder.model(model));
  const query = await totalsQueryOf(
    { judge },
    { plan, filter: await filterOf({ judge }, model, args.where) },
    asked,
    args,
  );
  const [groups = []] = await readTotals(judge.session, query, judge.engine.limits.pageSize + 1);
  if (args.by !== undefined) return allGroups(judge, groups);
  const { key: _none, ...totals } = groups[0] as GroupTotals;
  return totals;
}

function modelNamed({ engine: { policy } }: Judge, name: string): Model {
  const model = policy.findModel(String(name));
  if (!model?.exposed)
    throw badInput(`Unknown model ${quoted(name)}; give a type name, or a label such as "app.model".`);
  return model;
}

function isServedAsStored({ exposed, filterable }: Field): boolean {
  return exposed && filterable;
}
