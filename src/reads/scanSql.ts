import type { ConditionSql } from '../sql/ConditionSql.js';
import { readSizes } from '../sql/readSizes.js';
import { hasOverSql } from '../sql/sql.js';
import { sql, type Sql } from '../sql/template.js';
import type { ListQuery } from './ListQuery.js';
import { firstSql, trialSql } from './pageSql.js';

/**
 * A trial for a viewer who holds much: it finds the list's first rows as it would for a superuser, and tests each until
 * the page is full or the list ends.
 */
export function scanSql(writer: ConditionSql, query: ListQuery): Sql {
  const { plan, filter, limit } = query;
  const length = Math.max(readSizes.scan(limit), readSizes.sample + 1);
  return writer.sharing(() => {
    const { from, row, alias } = writer.table(plan.model);
    const next = sql`select * from ${from} where ${writer.where(filter, row, 'list')} and ${firstSql(writer, query, row, length)}`;
    const tested = writer.share(
      sql`select ${alias}.*, (${writer.where(plan.visible, row, 'page')}) is true as grantline_visible from (${next}) ${alias}`,
    );
    const found = writer.share(`select * from ${tested} where grantline_visible limit ${Math.trunc(limit)}`);
    const sample = `(select grantline_visible from ${tested} limit ${readSizes.sample}) sample where grantline_visible`;
    const stop = sql`select case
      when not ${hasOverSql(sample, 1)} and ${hasOverSql(tested, readSizes.sample)} then 'short'
      when not ${hasOverSql(found, limit - 1)} and ${hasOverSql(tested, length - 1)} then 'short' end`;
    return trialSql(writer, query, stop, `select * from ${found}`);
  });
}
