import { isViewerId, type Filter } from '../model/filter.js';
import type { Key } from '../model/model.js';
import type { Visibility } from '../policy/bindFilter.js';
import { rulesOf, type Permission } from '../policy/permission.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { givesSql, inForceSql } from '../sql/grantedSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { equalSql, keysSql, param, tableSql, type RowSql } from '../sql/sql.js';
import type { Places } from './placesBehind.js';
import { givesRoleSql, givesWholeModelSql, wholeModelGrants } from './wholeModelGrantSql.js';

/**
 * Selects, in order of id, the users that the grants and rules of these places name, directly or through groups. Anyone
 * else fares like a stranger. Being named does not mean holding: a `@deny` names users too. `personal` is false
 * for those who are named only through their groups. A value that `reader` may not read names nobody.
 */
export async function candidatesSql(reader: Visibility, places: Places) {
  const sql = new ConditionSql();
  const named: string[] = [];
  for (const [permission, keys] of places) named.push(...(await namedBy(sql, reader, permission, [...keys.values()])));
  return (
    after: string,
    limit: number,
  ) => `with recursive named(user_id, group_id) as (${[...new Set(named)].join(' union all ')}),
    named_group(id) as (
      select group_id from named where group_id is not null
      union select subgroup_id from grantline.subgroup join named_group on group_id = named_group.id
    )
    select id, bool_or(personal) as personal from (
      select user_id collate "C", true from named
      union all select user_id, false from grantline.membership where group_id = any(array(select id from named_group))
    ) candidate(id, personal) where id > ${param(after)} group by id order by id limit ${limit}`;
}

async function namedBy(sql: ConditionSql, reader: Visibility, permission: Permission, keys: readonly Key[]) {
  const { model, action } = permission;
  const requirements = rulesOf(permission).flatMap((rule) => rule.requirements);
  const holders = (from: string, test: string) =>
    `select g.user_id, g.group_id from ${from} where ${test} and ${inForceSql('g')}`;
  const selects = [holders(`${wholeModelGrants} g`, givesWholeModelSql('g', permission))];
  for (const requirement of requirements) {
    if (requirement.kind === 'role') selects.push(holders(`${wholeModelGrants} g`, givesRoleSql('g', requirement.any)));
  }
  if (keys.length === 0) return selects;

  const given = keysSql(model.key, keys);
  if (model.objectGrants) {
    const isGiven = equalSql(
      model.key.map((_, index) => `g.key_${index}`),
      given.parts,
    );
    const from = `${given.from}, ${tableSql(grantTableOf(model))} g`;
    selects.push(holders(from, `${isGiven} and ${givesSql('g', model, action)}`));
  }
  const { from, row } = sql.table(model);
  const start = { from: `${given.from}, ${from}`, where: equalSql(model.key.map(row), given.parts), row };
  for (const requirement of requirements) {
    if (requirement.kind === 'filter')
      selects.push(...(await comparedWithViewer(sql, reader, requirement.filter, start)));
  }
  return selects;
}

/** Selects the values that a filter compares with the viewer's id or groups. */
async function comparedWithViewer(
  sql: ConditionSql,
  reader: Visibility,
  filter: Filter,
  at: { from: string; where: string; row: RowSql },
): Promise<string[]> {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return (await Promise.all(filter.items.map((item) => comparedWithViewer(sql, reader, item, at)))).flat();
    case 'not':
      return comparedWithViewer(sql, reader, filter.item, at);
    case 'present':
      return [];
    case 'some': {
      const { relation } = filter;
      const [readable, viewable] = [await reader.field(relation), await reader.model(relation.target)];
      const { from, link, row } = sql.linked(relation, at.row);
      return comparedWithViewer(sql, reader, filter.filter, {
        from: `${at.from}, ${from}`,
        where: `${at.where} and ${link} and ${sql.where(readable, at.row)} and ${sql.where(viewable, row)}`,
        row,
      });
    }
    case 'compare': {
      const { column, operand } = filter;
      const value = column.array ? `unnest(${at.row(column)})` : at.row(column);
      const readable = sql.where(await reader.field(filter.field), at.row);
      const select = (columns: string) => [`select ${columns} from ${at.from} where ${at.where} and ${readable}`];
      if (operand.kind === 'groups') return select(`null::text, ${value}::uuid`);
      const operands = operand.kind === 'list' ? operand.items : [operand];
      return operands.some(isViewerId) ? select(`${value}::text collate "default", null::uuid`) : [];
    }
  }
}
