import { sqlState } from '../database/databaseErrors.js';
import type { Session } from '../database/Session.js';
import type { Key, Model } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import { always, and, never, type Condition } from '../policy/condition.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { readSizes } from '../sql/readSizes.js';
import type { ListQuery, Matching, Parents } from './ListQuery.js';
import { countSql, listSql } from './listSql.js';
import { startsElsewhere } from './matchingKeysSql.js';
import { mergeSql } from './mergeSql.js';
import { narrowedPlan } from './narrowingFor.js';
import { Ordering } from './Ordering.js';
import { GAVE_UP, type GaveUp } from './pageSql.js';
import { keysPlan } from './ReadPlan.js';
import { readWithKeptText, type WriteList } from './readWithKeptPlan.js';
import { Row, type Cells } from './Row.js';
import { scanSql } from './scanSql.js';
import { underParents } from './underParents.js';

const UNKNOWN_COLUMN = '42703';

/** With `trials`, which statements run depends on the data, hidden data included. */
export async function readList(session: Session, asked: ListQuery, parents?: Parents, trials = true): Promise<Row[][]> {
  const query = await narrowed(session, asked, parents);
  const lists = Array.from({ length: parents?.keys.length ?? 1 }, (): Row[] => []);
  if (and(query.plan.visible, query.filter) === never) return lists;
  const read = () => readRecords(session, query, parents, trials);
  const { model } = query.plan;
  const copy = model.sortCopy;
  const records = await read().catch((error: unknown) => {
    // Another schema's migration has dropped it.
    if (!copy || sqlState(error) !== UNKNOWN_COLUMN || !String(error).includes(copy.name)) throw error;
    model.sortCopy = undefined;
    if (session.em.isInTransaction()) throw error;
    return read();
  });
  for (const record of records) lists[parents ? Number(record.n) - 1 : 0]?.push(new Row(asked.plan, record));
  return lists;
}

/** Where rules start from other tables, no one plan suits all viewers, so bounded trials come first. */
async function readRecords(session: Session, query: ListQuery, parents: Parents | undefined, trials: boolean) {
  const { plan, filter, ordering, few, limit } = query;
  // What is best for a client's own filter or order depends on its values.
  const isUsual = filter === always && (parents ? ordering.isModels : ordering.indexed);
  const read = (way: string, write: WriteList) =>
    isUsual
      ? readWithKeptText(session, query, way, write, parents)
      : session.query<Cells>(write(new ConditionSql(), query, parents));
  const isPage = !parents && !few && limit > 0 && plan.model.indexed && ordering.isPlain;
  if (!isPage || !branchesOf(plan.visible).some(startsElsewhere)) return read('list', listSql);

  if (trials) {
    const merge = (spare: number) =>
      readWithKeptText(session, query, `trial ${spare}`, (writer, list) => mergeSql(writer, list, { spare }));
    const [spare, most] = searches(filter) ? [0, 0] : [readSizes.spare(limit), readSizes.filtered(limit)];
    let records = await merge(spare);
    // It goes deeper only if the filter passes often enough to fill the page there.
    const mayFill = (records.length - 1) * (limit + most) >= limit * (limit + spare);
    if (gaveUp(records) === 'short' && filter !== always && most > spare && mayFill) records = await merge(most);
    if (gaveUp(records) === 'crowded') records = await read('scan', scanSql);
    if (!gaveUp(records)) return records.filter((record) => record[plan.keyNames[0] ?? ''] !== null);
  }
  return isUsual ? read('merge', (writer, list) => mergeSql(writer, list)) : read('list', listSql);
}

/** A search for words is slow to test row by row, and has an index of its own. */
function searches(condition: Condition): boolean {
  if ('items' in condition) return condition.items.some(searches);
  if ('condition' in condition) return searches(condition.condition);
  return condition.kind === 'not'
    ? searches(condition.item)
    : condition.kind === 'compare' && condition.operator === 'search';
}

function gaveUp(records: readonly Cells[]): GaveUp | undefined {
  return records.find((record) => record[GAVE_UP])?.[GAVE_UP] as GaveUp | undefined;
}

/** In the order of the key. `visible` is searched by its branches, and `filter` is tested on what that finds. */
export async function readKeys(
  session: Session,
  model: Model,
  {
    visible = always,
    filter = always,
    limit,
    after,
  }: { visible?: Condition; filter?: Condition; limit: number; after?: Key },
): Promise<Key[]> {
  const bounds = after ? [{ position: after, before: false }] : [];
  const order = { ordering: new Ordering(model, []), bounds, backwards: false, cursors: false };
  const [rows = []] = await readList(session, { plan: keysPlan(model, visible), filter, limit, ...order });
  return rows.map((row) => row.key);
}

export async function countList(
  session: Session,
  asked: Matching,
  parents?: Omit<Parents, 'limit'>,
): Promise<number[]> {
  const query = await narrowed(session, asked, parents);
  const counts = Array.from({ length: parents?.keys.length ?? 1 }, () => 0);
  if (and(query.plan.visible, query.filter) === never) return counts;
  const records = await session.query<{ n?: number; count: number }>(countSql(new ConditionSql(), query, parents));
  for (const record of records) counts[(record.n ?? 1) - 1] = record.count;
  return counts;
}

async function narrowed<Query extends Matching>(session: Session, query: Query, parents?: Omit<Parents, 'limit'>) {
  const plan = await narrowedPlan(session, underParents(query.plan, parents), { filter: query.filter });
  return plan === query.plan ? query : { ...query, plan };
}
