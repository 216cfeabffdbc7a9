import { isViewerId, type Filter } from '../model/filter.js';
import type { Key } from '../model/model.js';
import { valueVisible, type Visibility } from '../policy/bindFilter.js';
import { rulesOf, type Permission } from '../policy/permission.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { givesSql, inForceSql } from '../sql/grantedSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { equalSql, keysSql, tableSql, type RowSql } from '../sql/sql.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import type { Places } from './placesBehind.js';
import { givesRoleSql, givesWholeModelSql, wholeModelGrants } from './wholeModelGrantSql.js';

/**
 * Selects, in order of id, the users that the grants and rules of these places name, directly or through groups. Anyone
 * else fares like a stranger. Being named does not mean holding: a `@deny` names users too. `personal` is false
 * for those who are named only through their groups. A value that `reader` may not read names nobody.
 */
export async function candidatesSql(reader: Visibility, places: Places) {
  const writer = new ConditionSql();
  const named: Sql[] = [];
  for (const [permission, keys] of places)
    named.push(...(await namedBy(writer, reader, permission, [...keys.values()])));
  return (
    after: string,
    limit: number,
  ) => sql`with recursive named(user_id, group_id) as (${join(named, ' union all ')}),
    named_group(id) as (
      select group_id from named where group_id is not null
      union select subgroup_id from grantline.subgroup join named_group on group_id = named_group.id
    )
    select id, bool_or(personal) as personal from (
      select user_id collate "C", true from named
      union all select user_id, false from grantline.membership where group_id = any(array(select id from named_group))
    ) candidate(id, personal) where id > ${param(after)} group by id order by id limit ${limit}`;
}

async function namedBy(writer: ConditionSql, reader: Visibility, permission: Permission, keys: readonly Key[]) {
  const { model, action } = permission;
  const requirements = rulesOf(permission).flatMap((rule) => rule.requirements);
  const holders = (from: Sql, test: Sql) =>
    sql`select g.user_id, g.group_id from ${from} where ${test} and ${inForceSql('g')}`;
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
    const from = sql`${given.from}, ${tableSql(grantTableOf(model))} g`;
    selects.push(holders(from, sql`${isGiven} and ${givesSql('g', model, [action])}`));
  }
  const { from, row } = writer.table(model);
  const start = { from: sql`${given.from}, ${from}`, where: equalSql(model.key.map(row), given.parts), row };
  for (const requirement of requirements) {
    if (requirement.kind === 'filter')
      selects.push(...(await comparedWithViewer(writer, reader, requirement.filter, start)));
  }
  return selects;
}

/** Selects the values that a filter compares with the viewer's id or groups. */
async function comparedWithViewer(
  writer: ConditionSql,
  reader: Visibility,
  filter: Filter,
  at: { from: Sql; where: Sql; row: RowSql },
): Promise<Sql[]> {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return (await Promise.all(filter.items.map((item) => comparedWithViewer(writer, reader, item, at)))).flat();
    case 'not':
      return comparedWithViewer(writer, reader, filter.item, at);
    case 'present':
    case 'can':
      return [];
    case 'some': {
      const { relation } = filter;
      const [readable, viewable] = [await reader.field(relation), await reader.model(relation.target)];
      const { from, link, row } = writer.linked(relation, at.row);
      return comparedWithViewer(writer, reader, filter.filter, {
        from: sql`${at.from}, ${from}`,
        where: sql`${at.where} and ${link} and ${writer.where(readable, at.row)} and ${writer.where(viewable, row)}`,
        row,
      });
    }
    case 'compare': {
      const { column, operand } = filter;
      const value = column.array ? `unnest(${at.row(column)})` : at.row(column);
      const readable = writer.where(await valueVisible(reader, filter), at.row);
      const select = (columns: string) => [sql`select ${columns} from ${at.from} where ${at.where} and ${readable}`];
      if (operand.kind === 'groups') return select(`null::text, ${value}::uuid`);
      const operands = operand.kind === 'list' ? operand.items : [operand];
      return operands.some(isViewerId) && column.kind !== 'json'
        ? select(`${value}::text collate "default", null::uuid`)
        : [];
    }
  }
}
