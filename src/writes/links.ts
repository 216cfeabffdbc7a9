import { notFound } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { idOf } from '../model/ids.js';
import { refersToKey, type Column, type JoinTable, type Key, type Model, type Relation } from '../model/model.js';
import { storedKeys } from '../orm/storedKeys.js';
import { equalSql, keysSql, linkColumnsSql, rowSql, tableSql } from '../sql/sql.js';
import { ident, join, sql, type Sql } from '../sql/template.js';
import { invalid, type Assignment } from './parseValue.js';
import type { ObjectInput } from './WriteInput.js';

/** A new state of one object's many-to-many field. Links that are neither given nor removed stay. */
export interface LinkChange {
  readonly relation: Relation;
  readonly given: readonly Key[];
  readonly removed: readonly Key[];
}

/** The changes of several objects to one join table. A link is the object's key followed by the target's. */
export interface JoinChange extends LinkChange {
  readonly through: JoinTable;
}

/** The relations that the objects set, or add nested objects to. */
export function relationsOf(objects: readonly ObjectInput[]): Relation[] {
  return [...new Set(objects.flatMap(({ fields }) => fields))].filter((field) => field.kind === 'relation');
}

/**
 * Call it before the write, since a new link may itself open its target. An id that is linked already gets no pass:
 * accepting it would confirm a guess at a hidden link.
 */
export async function requireViewableTargets(judge: Judge, assignments: readonly Assignment[]): Promise<void> {
  const asked = new Map<Relation, Map<string, Key>>();
  for (const assignment of assignments) {
    if (assignment.kind !== 'relation') continue;
    const keys = asked.get(assignment.field) ?? new Map<string, Key>();
    for (const key of [...assignment.keys, ...(assignment.dropped ?? [])]) keys.set(idOf(key), key);
    asked.set(assignment.field, keys);
  }
  await judge.session.together(
    ...[...asked].map(([{ target, name }, keys]) => async () => {
      const seen = await Promise.all([...keys.values()].map((key) => judge.sees(target, key)));
      if (seen.includes(false)) throw notFound(target, name);
    }),
  );
}

/** Gives each object its `links`. A list replaces the links that the viewer can see, and only those. */
export function planLinks<Values extends { assignments: readonly Assignment[]; storedKey?: Key | undefined }>(
  judge: Judge,
  objects: readonly Values[],
): Promise<(Values & { links: LinkChange[] })[]> {
  async function replaced(relation: Relation, given: readonly Key[], key: Key | undefined): Promise<Key[]> {
    const ids = new Set(given.map(idOf));
    const linked = key ? await judge.objects.relatedKeys(relation, key) : [];
    const others = linked.filter((target) => !ids.has(idOf(target)));
    const seen = await Promise.all(others.map((target) => judge.sees(relation.target, target)));
    return others.filter((_, index) => seen[index]);
  }
  return Promise.all(
    objects.map(async (values) => {
      const lists = values.assignments.filter((it) => it.kind === 'relation').filter(({ field }) => field.through);
      const links = lists.map(async ({ field: relation, keys, dropped }) => {
        const stored = await storedKeys(judge.session, relation.target, keys);
        const given = [...new Map(stored.map((key) => [idOf(key), key])).values()];
        return { relation, given, removed: dropped ?? (await replaced(relation, given, values.storedKey)) };
      });
      return { ...values, links: await Promise.all(links) };
    }),
  );
}

/** `keys` follow `objects`. */
export function joinChangesOf(
  objects: readonly { links: readonly LinkChange[] }[],
  keys: readonly Key[],
): JoinChange[] {
  const relations = new Set(objects.flatMap(({ links }) => links.map(({ relation }) => relation)));
  return [...relations].flatMap((relation) => {
    const pairs = (side: 'given' | 'removed') =>
      objects.flatMap(({ links }, index) =>
        (links.find((link) => link.relation === relation)?.[side] ?? []).map((it) => [...(keys[index] ?? []), ...it]),
      );
    const { through } = relation;
    return through ? { relation, through, given: pairs('given'), removed: pairs('removed') } : [];
  });
}

/** In SQL, because the ORM sends a statement for every few hundred links. */
export async function writeLinks(
  session: Session,
  objects: readonly { links: readonly LinkChange[] }[],
  keys: readonly Key[],
): Promise<void> {
  for (const change of joinChangesOf(objects, keys)) {
    const { through, given, removed } = change;
    const table = tableSql(through.table);
    if (removed.length > 0) {
      const { from, matches } = joinRowsSql(change, removed);
      await session.query(sql`delete from ${table} link using ${from} where ${matches('link')}`);
    }
    if (given.length > 0) {
      await requireLinkable(session, change);
      const { from, columns, values, matches, position } = joinRowsSql(change, given);
      await session.query(
        sql`insert into ${table} (${columns.join(', ')}) select ${join(values)} from ${from}
         where not exists (select from ${table} link where ${matches('link')}) order by ${position}`,
      );
    }
  }
}

/** A link cannot hold a null, nor two values in a column that its sides share. It would name nothing, or another object. */
async function requireLinkable(session: Session, change: JoinChange): Promise<void> {
  const { relation, given } = change;
  const { from, linkable } = joinRowsSql(change, given);
  if (linkable === undefined) return;
  const [unfit] = await session.query(sql`select 1 as unfit from ${from} where (${linkable}) is not true limit 1`);
  if (unfit)
    throw invalid(relation, `cannot link these objects: a value that its join table needs is missing or differs`);
}

/** The rows of the join table for these links. `rowsOf` gives a table's rows, where those are not the stored ones. */
export function joinRowsSql({ relation, through }: JoinChange, links: readonly Key[], rowsOf?: RowsOf) {
  const { model, target } = relation;
  const { from, parts, position } = keysSql([...model.key, ...target.key], links, 'pair');
  const names = [...through.local, ...through.remote].map(ident);
  const all = [
    ...valuesSql(relation.local, model, parts.slice(0, model.key.length), rowsOf),
    ...valuesSql(relation.remote, target, parts.slice(model.key.length), rowsOf),
  ];
  const columns = [...new Set(names)];
  const valueOf = (name: string) => all[names.indexOf(name)] ?? '';
  const holdsKeys = refersToKey(relation.local, model) && refersToKey(relation.remote, target);
  return {
    from,
    columns,
    values: columns.map(valueOf),
    matches: (alias: string) => equalSql(linkColumnsSql(relation, alias), all),
    position,
    /** Undefined where any two objects can be linked. */
    linkable: holdsKeys && columns.length === names.length ? undefined : equalSql(names.map(valueOf), all),
  };
}

type RowsOf = (table: Model['table']) => Sql | undefined;

/** The values of some columns in the row whose key has these parts. */
function valuesSql(columns: readonly Column[], model: Model, parts: readonly string[], rowsOf?: RowsOf): Sql[] {
  return columns.map((column) => {
    const part = parts[model.key.findIndex(({ name }) => name === column.name)];
    if (part) return part;
    const rows = rowsOf?.(model.table);
    const row = rowSql('referenced');
    return sql`(select ${row(column)} from ${rows ? sql`(${rows})` : tableSql(model.table)} referenced
      where ${equalSql(model.key.map(row), parts)})`;
  });
}
