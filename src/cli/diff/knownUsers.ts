import type { Session } from '../../database/Session.js';
import type { Engine } from '../../decisions/Engine.js';
import { plainViewer } from '../../explain/otherUsers.js';
import { isViewerId, partsOf, variablesOf } from '../../model/filter.js';
import type { Column, Table } from '../../model/model.js';
import { rulesOf } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import type { Viewer } from '../../policy/viewer.js';
import { tableSql } from '../../sql/sql.js';
import { arrayParam, ident, sql } from '../../sql/template.js';

interface Place {
  table: Table;
  column: Pick<Column, 'name'> & Partial<Column>;
}

const own = (name: string, column: string): Place => ({
  table: { schema: 'grantline', name },
  column: { name: column },
});

/** The accounts, and whoever a grant, a group or a column that a rule compares with the viewer's id names. */
export async function knownUsers(session: Session, old: Engine, next: Engine): Promise<Viewer[]> {
  const places = [own('user', 'id'), own('grant', 'user_id'), own('membership', 'user_id')];
  places.push(...ownerColumns(old.policy), ...ownerColumns(next.policy));
  const existing = await session.query<{ n: number }>(
    sql`select n::int - 1 as n from unnest(${arrayParam(places.map(({ table }) => tableSql(table)))},
      ${arrayParam(places.map(({ column }) => column.name))}) with ordinality place(tab, col, n)
      join pg_attribute on attrelid = to_regclass(tab) and attname = col and not attisdropped`,
  );
  if (old.policy.models.some(({ builtin }) => builtin === 'User') && !existing.some(({ n }) => n === 0))
    throw new Error('This database has no accounts to count. If its users come from tokens, add "--identity jwt".');
  const selects = existing
    .flatMap(({ n }) => places[n] ?? [])
    .map(({ table, column: { name, array } }) => {
      return `select ${array ? `unnest(${ident(name)})` : ident(name)}::text collate "C" from ${tableSql(table)}`;
    });
  if (selects.length === 0) return [];
  const rows = await session.query<{ id: string }>(
    `select distinct id from (${[...new Set(selects)].join(' union ')}) named(id) where id <> '' order by id`,
  );
  const ids = rows.map(({ id }) => id);
  const found = ids.length > 0 ? await old.findViewers?.(session, ids) : [];
  return found?.filter((viewer) => viewer !== null) ?? ids.map((id) => plainViewer(id));
}

function ownerColumns(policy: Policy): Place[] {
  return [...[...policy.permissions.values()].flatMap(rulesOf), ...[...policy.readGuards.values()].flat()]
    .flatMap(({ requirements }) => requirements)
    .flatMap((it) => (it.kind === 'filter' ? [...partsOf(it.filter)] : []))
    .flatMap((part) => {
      if (part.kind !== 'compare' || part.column.kind === 'json' || !variablesOf(part).some(isViewerId)) return [];
      const { field, column } = part;
      const users =
        field.kind === 'relation' ? field.remote.map((key) => ({ table: field.target.table, column: key })) : [];
      return [{ table: field.model.table, column }, ...users];
    });
}
