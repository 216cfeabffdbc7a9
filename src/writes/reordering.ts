import { badInput, GrantlineError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import type { Key, Model, Relation, ScalarField } from '../model/model.js';
import { and, related } from '../policy/condition.js';
import type { Permission } from '../policy/permission.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql } from '../sql/sql.js';
import { sql } from '../sql/template.js';
import { automaticValues } from './automaticValues.js';
import { applying, type RowChange, type ChangeOptions } from './RowChange.js';
import { draftsOf } from './draftsOf.js';
import { flush } from './flush.js';
import { orderOf } from './positions.js';
import { requireGuards, verdictOnChanged } from './verdicts.js';

/** Puts siblings in the order of `keys`. They swap places among themselves, so those left out keep theirs. */
export function reordering(
  change: Permission,
  keys: readonly Key[],
  limits: Limits,
  { resolver }: ChangeOptions,
): RowChange {
  const { model } = change;
  const order = orderOf(model);
  if (!order) throw new Error(`${model.name} has no orderWithRespectTo.`);
  if (keys.length > limits.listSize) {
    throw new GrantlineError('LIMIT_EXCEEDED', `At most ${limits.listSize} objects can be reordered at once.`);
  }
  if (new Set(keys.map(idOf)).size < keys.length) throw badInput('Each id may be given only once.', 'ids');

  const prepare = async (judge: Judge) => {
    await Promise.all(keys.map((key) => requireGuards(judge, [order.position], key)));
    const positions = await positionsOf(judge, model, order, keys);
    const swap = () => writePositions(judge, order.position, keys, positions);
    return { verdict: verdictOnChanged(change), apply: applying(keys, () => (resolver ?? swap)(judge)) };
  };
  return { model, permission: change, keys, runsResolver: Boolean(resolver), validated: { on: 'UPDATE' }, prepare };
}

async function writePositions(judge: Judge, field: ScalarField, keys: readonly Key[], positions: string[]) {
  const [stamps = []] = await automaticValues(judge, field.model, 'UPDATE', [{ fields: [] }]);
  const values = keys.map((storedKey, index) => ({
    storedKey,
    assignments: [{ kind: 'scalar', field, text: positions[index] ?? null } as const, ...stamps],
    links: [],
  }));
  await flush(judge, await draftsOf(judge, field.model, values));
}

/** The objects' positions, ascending and without ties. Parents count as the viewer sees them: a hidden one is none. */
async function positionsOf(
  { binder, session }: Judge,
  model: Model,
  { parent, position }: { parent: Relation; position: ScalarField },
  keys: readonly Key[],
): Promise<string[]> {
  const writer = new ConditionSql();
  const given = keysSql(model.key, keys);
  const { from, row } = writer.table(model);
  const seen = and(await binder.field(parent), related(parent, await binder.model(parent.target)));
  const rows = await session.query<{ parent: string | null; place: string }>(
    sql`select case when ${writer.where(seen, row)} then row(${parent.local.map(row).join(', ')})::text end as parent,
       coalesce(${row(position.column)}, 0)::text as place
     from ${given.from}, ${from} where ${equalSql(model.key.map(row), given.parts)}
     order by coalesce(${row(position.column)}, 0)`,
  );
  if (new Set(rows.map((found) => found.parent)).size > 1) {
    throw badInput(`These ${model.verboseNamePlural} do not all have the same ${parent.verboseName}.`, 'ids');
  }
  let previous: bigint | undefined;
  return rows.map(({ place }) => {
    previous = previous !== undefined && BigInt(place) <= previous ? previous + 1n : BigInt(place);
    return String(previous);
  });
}
