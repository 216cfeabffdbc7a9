import type { Column, Relation } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import { and, never, type Condition, type ReachNode } from '../policy/condition.js';
import type { ConditionSql } from './ConditionSql.js';
import { equalSql, operandType, type RowSql } from './sql.js';

export type Reach = Extract<Condition, { kind: 'reach' }>;

/**
 * A recursive table of places: which permission of the cycle, and on which object. Each permission has its own key
 * columns, since keys differ in type. UNION drops places that were seen before, which ends the walk on cyclic data.
 */
class Walk {
  readonly name: string;

  constructor(
    sql: ConditionSql,
    private readonly nodes: readonly ReachNode[],
  ) {
    this.name = sql.alias();
  }

  slots(node: number): string[] {
    return this.#keyOf(node).map((_, part) => `${this.name}.k${node}_${part}`);
  }

  isAt(node: number, row: RowSql): string {
    return `${this.name}.node = ${node} and ${equalSql(this.#keyOf(node).map(row), this.slots(node))}`;
  }

  place(node: number, row: RowSql): string {
    const values = this.nodes.flatMap(({ model }, index) =>
      model.key.map((column) => `${index === node ? row(column) : 'null'}::${operandType(column)}`),
    );
    return `select ${node}, ${values.join(', ')}`;
  }

  /** `offset 0` keeps each step an index look-up, where the planner would hash a whole table for every level. */
  define(seeds: readonly string[], steps: readonly string[]): string {
    const slots = this.nodes.flatMap(({ model }, node) => model.key.map((_, part) => `k${node}_${part}`));
    const next = `select next.* from ${this.name}, lateral (${steps.join(' union all ')} offset 0) next`;
    return `with recursive ${this.name}(node, ${slots.join(', ')}) as ((${seeds.join(' union all ')}) union ${next})`;
  }

  #keyOf(node: number): readonly Column[] {
    return this.nodes[node]?.model.key ?? [];
  }
}

/** Walks from one row along `via` until it meets an object that the viewer holds. */
export function reachUpSql(sql: ConditionSql, { nodes, start }: Reach, row: RowSql): string {
  const walk = new Walk(sql, nodes);
  const steps = nodes.flatMap(({ model, gate, steps: own }, node) =>
    own.map(({ condition, relation, to }) => {
      const here = sql.table(model);
      const next = targetKeySql(sql, relation, here);
      const open = sql.where(and(gate, condition), here.row);
      return `${walk.place(to, next.key)} from ${next.from} where ${walk.isAt(node, here.row)} and ${next.link} and ${open}`;
    }),
  );
  const ends = nodes.flatMap(({ model, gate, base }, node) => {
    if (base === never) return [];
    const here = sql.table(model);
    return `select from ${here.from} where ${walk.isAt(node, here.row)} and ${sql.where(and(gate, base), here.row)}`;
  });
  const held = `select from ${walk.name}, lateral (${ends.join(' union all ')} limit 1) held`;
  return `exists (${walk.define([walk.place(start, row)], steps)} ${held})`;
}

/** Selects the keys that are reached by walking from every object that the viewer holds, against `via`. */
export function reachedKeysSql(sql: ConditionSql, { nodes, start }: Reach): string {
  const walk = new Walk(sql, nodes);
  const seeds = nodes.flatMap(({ model, gate, base }, node) =>
    branchesOf(and(gate, base)).map((branch) => {
      const here = sql.table(model);
      return `${walk.place(node, here.row)} from ${here.from} where ${sql.where(branch, here.row, 'search')}`;
    }),
  );
  const steps = nodes.flatMap(({ model, gate, steps: own }, node) =>
    own.map(({ condition, relation, to }) => {
      const here = sql.table(model);
      const held = targetKeySql(sql, relation, here);
      const open = sql.where(and(gate, condition), here.row);
      return `${walk.place(node, here.row)} from ${held.from} where ${walk.isAt(to, held.key)} and ${held.link} and ${open}`;
    }),
  );
  const reached = `select ${walk.slots(start).join(', ')} from ${walk.name} where ${walk.name}.node = ${start}`;
  return `${walk.define(seeds, steps)} ${reached}`;
}

/** Joins a row to the keys that a relation leads to. Where the row holds the key itself, that takes no second table. */
function targetKeySql(sql: ConditionSql, relation: Relation, here: { from: string; row: RowSql }) {
  const { local, remote, through, target } = relation;
  const holderOf = ({ name }: Column) => local[remote.findIndex((column) => column.name === name)];
  const holdsKey =
    remote.length === target.key.length && target.key.every((part) => holderOf(part)?.type === part.type);
  if (holdsKey && !through) {
    return { from: here.from, key: (part: Column) => here.row(holderOf(part) ?? part), link: 'true' };
  }
  const { from, row, link } = sql.linked(relation, here.row);
  return { from: `${here.from}, ${from}`, key: row, link };
}
