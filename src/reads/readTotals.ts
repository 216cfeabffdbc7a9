import { badInput, quoted } from '../base/errors.js';
import { sqlState } from '../database/databaseErrors.js';
import type { Session } from '../database/Session.js';
import { idOf } from '../model/ids.js';
import { kindOfTotal, type TotalName } from '../model/totals.js';
import { and, never } from '../policy/condition.js';
import { columnText, columnValue } from '../sql/columnValues.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import type { Parents } from './ListQuery.js';
import { narrowedPlan } from './narrowingFor.js';
import type { Cells } from './Row.js';
import { keyColumnsOf, totalsSql, type TotalsQuery } from './totalsSql.js';
import { underParents } from './underParents.js';

/** By field name. A total is null where no object has a value that the viewer may read. */
export interface Totals extends Record<TotalName, Record<string, unknown>> {
  count: number;
}

/** In `key`, a relation is the id of its object. */
export interface GroupTotals extends Totals {
  key: Record<string, unknown>;
}

/** The groups of each parent, or of the one list, and `limit` of them in all. Without `by`, each list is one group. */
export async function readTotals(
  session: Session,
  asked: TotalsQuery,
  limit: number,
  parents?: Omit<Parents, 'limit'>,
): Promise<GroupTotals[][]> {
  const plan = await narrowedPlan(session, underParents(asked.plan, parents), { filter: asked.filter });
  const query = { ...asked, plan };
  const lists = Array.from({ length: parents?.keys.length ?? 1 }, (): GroupTotals[] => []);
  if (and(query.plan.visible, query.filter) !== never) {
    const writer = new ConditionSql();
    const statement = writer.sharing(() => totalsSql(writer, query, limit, parents));
    const records = await session.query(statement).catch((error) => {
      throw mistakeOf(query, error) ?? error;
    });
    for (const record of records) lists[Number(record.n ?? 1) - 1]?.push(totalsOf(query, record));
  }
  return lists.map((groups) => (groups.length === 0 && query.by.length === 0 ? [totalsOf(query, {})] : groups));
}

export function unknownTimeZone(name: unknown) {
  return badInput(`${quoted(name)} is not a time zone. Give a name such as "Europe/Paris", or "UTC".`, 'timeZone');
}

/** Only PostgreSQL knows its time zones, and which of a database's own types have an order. */
function mistakeOf({ buckets, by }: TotalsQuery, error: unknown) {
  if (buckets && sqlState(error) === '22023') return unknownTimeZone(buckets.timeZone);
  const others = by.filter(({ field }) => field.kind === 'scalar' && field.column.kind === 'other');
  if (others.length === 0 || sqlState(error) !== '42883') return undefined;
  const names = others.map(({ field }) => quoted(field.name)).join(' or ');
  return badInput(`The values of ${names} cannot be compared, so they cannot make groups.`, 'by');
}

function totalsOf(query: TotalsQuery, cells: Cells): GroupTotals {
  const group: GroupTotals = { key: {}, count: Number(cells.count ?? 0), sum: {}, avg: {}, min: {}, max: {} };
  let next = 0;
  for (const { field } of query.by) {
    const parts = keyColumnsOf(field, query).map((column) => ({ column, cell: cells[`k${next++}`] }));
    const [first] = parts;
    if (!first || first.cell === null) group.key[field.name] = null;
    else if (field.kind === 'scalar') group.key[field.name] = columnValue(first.column, first.cell);
    else group.key[field.name] = idOf(parts.map(({ column, cell }) => columnText(column, cell)));
  }
  for (const [index, { total, field }] of query.totals.entries()) {
    const [cell, kind] = [cells[`t${index}`] ?? null, kindOfTotal(total, field)];
    group[total][field.name] =
      cell !== null && kind === 'float' ? Number(cell) : columnValue({ ...field.column, kind }, cell);
  }
  return group;
}
