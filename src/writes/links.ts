import { notFound } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import { refersToKey, type Column, type JoinTable, type Key, type Model, type Relation } from '../model/model.js';
import { equalSql, keysSql, linkColumnsSql, rowSql, tableSql } from '../sql/sql.js';
import { ident, join, sql, type Sql } from '../sql/template.js';
import type { Overlay } from './overlays.js';
import { invalid, type Assignment } from './parseInput.js';

/** A new state of one many-to-many field. Links that are neither given nor removed stay. */
export interface LinkChange {
  readonly relation: Relation;
  readonly through: JoinTable;
  readonly given: readonly Key[];
  readonly removed: readonly Key[];
}

/**
 * Call it before the write, since a new link may itself open its target. An id that is linked already gets no pass:
 * accepting it would confirm a guess at a hidden link.
 */
export async function requireViewableTargets(judge: Judge, assignments: readonly Assignment[]): Promise<void> {
  for (const assignment of assignments) {
    if (assignment.kind !== 'relation') continue;
    const { field, keys } = assignment;
    const seen = await Promise.all(keys.map((key) => judge.sees(field.target, key)));
    if (seen.includes(false)) throw notFound(field.target, field.name);
  }
}

/** A list replaces the links that the viewer can see, and only those. Leave `key` out for a new object. */
export async function planLinks(judge: Judge, assignments: readonly Assignment[], key?: Key): Promise<LinkChange[]> {
  const changes: LinkChange[] = [];
  for (const assignment of assignments) {
    if (assignment.kind !== 'relation' || !assignment.field.through) continue;
    const { field: relation, keys: given } = assignment;
    const ids = new Set(given.map(idOf));
    const linked = key ? await judge.objects.relatedKeys(relation, key) : [];
    const others = linked.filter((target) => !ids.has(idOf(target)));
    const seen = await Promise.all(others.map((target) => judge.sees(relation.target, target)));
    changes.push({ relation, through: assignment.field.through, given, removed: others.filter((_, i) => seen[i]) });
  }
  return changes;
}

/** In SQL, because the ORM sends a statement for every few hundred links. */
export async function writeLinks(session: Session, changes: readonly LinkChange[], key: Key): Promise<void> {
  for (const change of changes) {
    const { through, given, removed } = change;
    const table = tableSql(through.table);
    if (removed.length > 0) {
      const { from, matches } = joinRowsSql(change, key, removed);
      await session.query(sql`delete from ${table} link using ${from} where ${matches('link')}`);
    }
    if (given.length > 0) {
      await requireLinkable(session, change, key);
      const { from, columns, values, matches, position } = joinRowsSql(change, key, given);
      await session.query(
        sql`insert into ${table} (${columns.join(', ')}) select ${join(values)} from ${from}
         where not exists (select from ${table} link where ${matches('link')}) order by ${position}`,
      );
    }
  }
}

/** A link cannot hold a null, nor two values in a column that its sides share. It would name nothing, or another object. */
async function requireLinkable(session: Session, change: LinkChange, key: Key): Promise<void> {
  const { relation, given } = change;
  const { from, linkable } = joinRowsSql(change, key, given);
  if (linkable === undefined) return;
  const [unfit] = await session.query(sql`select 1 as unfit from ${from} where (${linkable}) is not true limit 1`);
  if (unfit)
    throw invalid(relation, `cannot link these objects: a value that its join table needs is missing or differs`);
}

/** The rows of the join table that would link the object to these targets. `overlay` is for a row that is not stored. */
export function joinRowsSql({ relation, through }: LinkChange, key: Key, targets: readonly Key[], overlay?: Overlay) {
  const own = keysSql(relation.model.key, [key], 'own');
  const other = keysSql(relation.target.key, targets, 'other');
  const names = [...through.local, ...through.remote].map(ident);
  const all = [
    ...valuesSql(relation.local, relation.model, own.parts, overlay),
    ...valuesSql(relation.remote, relation.target, other.parts, overlay),
  ];
  const columns = [...new Set(names)];
  const valueOf = (name: string) => all[names.indexOf(name)] ?? '';
  const matches = (alias: string) => equalSql(linkColumnsSql(relation, alias), all);
  const holdsKeys = refersToKey(relation.local, relation.model) && refersToKey(relation.remote, relation.target);
  return {
    from: sql`${own.from}, ${other.from}`,
    columns,
    values: columns.map(valueOf),
    matches,
    position: other.position,
    /** Undefined where any two objects can be linked. */
    linkable: holdsKeys && columns.length === names.length ? undefined : equalSql(names.map(valueOf), all),
  };
}

/** The values of some columns in the row whose key has these parts. */
function valuesSql(columns: readonly Column[], model: Model, parts: readonly string[], overlay?: Overlay): Sql[] {
  return columns.map((column) => {
    const part = parts[model.key.findIndex(({ name }) => name === column.name)];
    if (part) return part;
    const rows = overlay?.(model.table);
    const row = rowSql('referenced');
    return sql`(select ${row(column)} from ${rows ? sql`(${rows})` : tableSql(model.table)} referenced
      where ${equalSql(model.key.map(row), parts)})`;
  });
}
