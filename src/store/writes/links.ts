import { notFound } from '../../model/errors.js';
import { idOf } from '../../model/ids.js';
import type { Column, JoinTable, Key, Model, Relation } from '../../model/model.js';
import type { Judge } from '../Judge.js';
import type { Session } from '../Session.js';
import { equalSql, ident, keysSql, tableSql } from '../sql.js';
import type { Assignment } from './parseInput.js';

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
      await session.query(`delete from ${table} link using ${from} where ${matches('link')}`);
    }
    if (given.length > 0) {
      const { from, columns, values, matches, position } = joinRowsSql(change, key, given);
      await session.query(
        `insert into ${table} (${columns.join(', ')}) select ${values.join(', ')} from ${from}
         where not exists (select from ${table} link where ${matches('link')}) order by ${position}`,
      );
    }
  }
}

/** The rows of the join table that would link the object to these targets. */
export function joinRowsSql({ relation, through }: LinkChange, key: Key, targets: readonly Key[]) {
  const own = keysSql(relation.model.key, [key], 'own');
  const other = keysSql(relation.target.key, targets, 'other');
  const columns = [...through.local, ...through.remote].map(ident);
  const values = [
    ...partsFor(relation.local, relation.model, own.parts),
    ...partsFor(relation.remote, relation.target, other.parts),
  ];
  const matches = (alias: string) =>
    equalSql(
      columns.map((column) => `${alias}.${column}`),
      values,
    );
  return { from: `${own.from}, ${other.from}`, columns, values, matches, position: other.position };
}

function partsFor(columns: readonly Column[], model: Model, parts: readonly string[]): string[] {
  return columns.map(({ name }) => {
    const part = parts[model.key.findIndex((column) => column.name === name)];
    if (!part) throw new Error(`A join table must refer to the key of ${model.name}, but refers to "${name}".`);
    return part;
  });
}
