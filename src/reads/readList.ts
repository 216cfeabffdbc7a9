import type { Session } from '../database/Session.js';
import type { Key, Model } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import { always, and, never, type Condition } from '../policy/condition.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import type { Surveys, Survey } from './Surveys.js';
import { countSql, listSql, type ListInput, type ListQuery, type Matching, type Parents } from './listSql.js';
import { startsElsewhere } from './matchingKeysSql.js';
import { narrowedPlan } from './narrowingFor.js';
import { Ordering } from './Ordering.js';
import { keysPlan } from './ReadPlan.js';
import { readWithKeptPlan } from './readWithKeptPlan.js';
import { Row, type Cells } from './Row.js';

/** With `surveys`, the text of the statement depends on the reads before it. */
export async function readList(
  session: Session,
  asked: ListQuery,
  parents?: Parents,
  surveys?: Surveys,
): Promise<Row[][]> {
  const { plan, filter, ordering } = asked;
  const query = await narrowed(session, asked);
  const lists = Array.from({ length: parents?.keys.length ?? 1 }, (): Row[] => []);
  if (and(query.plan.visible, filter) === never) return lists;
  // What is best for a client's own filter or order depends on its values.
  const records = await (!parents && filter === always && ordering.indexed
    ? readDefaultList(session, query, surveys)
    : session.query(listSql(new ConditionSql(), { query, parents })));
  for (const record of records) lists[parents ? Number(record.n) - 1 : 0]?.push(new Row(plan, record));
  return lists;
}

function readDefaultList(session: Session, query: ListQuery, surveys: Surveys | undefined): Promise<Cells[]> {
  const { visible } = query.plan;
  const read = (input: Omit<ListInput, 'query'>) =>
    readWithKeptPlan<Cells>(session, (writer) => listSql(writer, { query, ...input }));
  if (!surveys || !branchesOf(visible).some(startsElsewhere)) return read({});
  return surveys.read(
    visible,
    (many) => read({ many, surveys: !many }),
    ([first]) => surveyOf(query, first),
  );
}

function surveyOf({ limit, bounds }: ListQuery, first: Cells | undefined): Survey | undefined {
  // No row carries the survey then, but a list that is empty from its start needs none.
  if (!first) return limit > 0 && bounds.length === 0 ? [] : undefined;
  return Array.isArray(first.survey) ? first.survey.flatMap((isMany, index) => (isMany ? index : [])) : undefined;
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
  const query = await narrowed(session, asked);
  const counts = Array.from({ length: parents?.keys.length ?? 1 }, () => 0);
  if (and(query.plan.visible, query.filter) === never) return counts;
  const records = await session.query<{ n?: number; count: number }>(countSql(new ConditionSql(), query, parents));
  for (const record of records) counts[(record.n ?? 1) - 1] = record.count;
  return counts;
}

async function narrowed<Query extends Matching>(session: Session, query: Query): Promise<Query> {
  const plan = await narrowedPlan(session, query.plan, { filter: query.filter });
  return plan === query.plan ? query : { ...query, plan };
}
