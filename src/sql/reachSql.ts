import type { Column, Model } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import {
  always,
  and,
  isOnRow,
  never,
  or,
  partsOf,
  related,
  type Condition,
  type ReachNode,
  type ReachStep,
} from '../policy/condition.js';
import type { ConditionSql } from './ConditionSql.js';
import { amongSql, equalSql, heldKeySql, operandType, type RowSql } from './sql.js';
import { join, sql, type Sql } from './template.js';

export type Reach = Extract<Condition, { kind: 'reach' }>;

/** Tests whether a row is one on which the permission with this index has been found to hold. */
export type ReachedSql = (node: number, row: RowSql) => Sql;

/**
 * A recursive table of places: which permission of the walk, and on which object. Each model has its own key columns,
 * since keys differ in type. UNION drops places that were seen before, which ends the walk on cyclic data.
 */
class Walk {
  readonly name: string;
  readonly #models: readonly Model[];

  constructor(
    writer: ConditionSql,
    private readonly nodes: readonly ReachNode[],
  ) {
    this.name = writer.alias();
    this.#models = [...new Set(nodes.map(({ model }) => model))];
  }

  get columns(): string {
    return ['node', ...this.#models.flatMap(({ key }, at) => key.map((_, part) => `k${at}_${part}`))].join(', ');
  }

  /** Selects the keys of one permission from this table of places, or from another. */
  keysAt(node: number, places = this.name): string {
    return `select ${this.#slots(node, places).join(', ')} from ${places} where ${places}.node = ${node}`;
  }

  isAmong(node: number, places: string): Sql {
    return sql`${this.name}.node = ${node} and ${amongSql(this.#slots(node), this.keysAt(node, places))}`;
  }

  isAt(node: number, row: RowSql): Sql {
    return sql`${this.name}.node = ${node} and ${equalSql(this.#keyOf(node).map(row), this.#slots(node))}`;
  }

  place(node: number, row: RowSql): string {
    const values = this.#models.flatMap((model) =>
      model.key.map(
        (column) =>
          `${model === this.nodes[node]?.model ? row(column) : 'null'}::${operandType(column)}${column.collation ? ` collate ${column.collation.name}` : ''}`,
      ),
    );
    return `select ${node}, ${values.join(', ')}`;
  }

  /**
   * Joins the SELECTs of one permission's places. A denial that reads other tables is written once for all of them, and
   * not into each. It is tested on the places that they give or, `before` a step, on the one that they start from.
   */
  gated(writer: ConditionSql, node: number, write: (gate: Condition) => Sql[], before = false): Sql[] {
    const { model, gate, base, steps } = this.nodes[node] as ReachNode;
    const denials = steps.length + branchesOf(base).length > 1 ? partsOf(gate).filter(isFarDenial) : [];
    const selects = write(and(...partsOf(gate).filter((part) => !denials.includes(part))));
    if (denials.length === 0 || selects.length === 0) return selects;
    const [found, { from, row }] = [writer.alias(), writer.table(model)];
    const isIt = before ? this.isAt(node, row) : equalSql(model.key.map(row), this.#slots(node, found));
    return [
      sql`select ${found}.* from (${join(selects, ' union all ')} offset 0) ${found}(${this.columns})
        where exists (select from ${from} where ${isIt} and ${writer.where(and(...denials), row)} offset 0)`,
    ];
  }

  /** `offset 0` keeps each step an index look-up, where the planner would hash a whole table for every level. */
  define(seeds: Sql, steps: readonly Sql[]): Sql {
    const next = sql`select next.* from ${this.name}, lateral (${join(steps, ' union all ')} offset 0) next`;
    return sql`with recursive ${this.name}(${this.columns}) as ((${seeds}) union ${next})`;
  }

  #slots(node: number, places = this.name): string[] {
    const at = this.#models.findIndex((model) => model === this.nodes[node]?.model);
    return this.#keyOf(node).map((_, part) => `${places}.k${at}_${part}`);
  }

  #keyOf(node: number): readonly Column[] {
    return this.nodes[node]?.model.key ?? [];
  }
}

/**
 * Walks from one row along relations until it meets an object that the viewer holds. `seeds` names a table of
 * `seedsSql`, where the statement has one: a hash of it is quicker than the rules at each step.
 */
export function reachUpSql(writer: ConditionSql, { nodes, start }: Reach, row: RowSql, seeds?: string): Sql {
  const walk = new Walk(writer, nodes);
  const steps = nodes.flatMap(({ model, steps: own }, node) => {
    const up = (gate: Condition) =>
      own.map((step) => {
        const { from, where, here, there } = stepSql(writer, model, gate, step);
        return sql`${walk.place(step.to, there)} from ${from} where ${walk.isAt(node, here)} and ${where}`;
      });
    return walk.gated(writer, node, up, true);
  });
  if (nodes.some(({ exactly }) => exactly)) {
    const key = nodes[start]?.model.key ?? [];
    const held = writer.keyList(
      { key },
      sql`${walk.define(walk.place(start, row), steps)}${heldKeysSql(writer, walk, nodes, start)}`,
    );
    return sql`exists (select from ${held.from} where ${equalSql(held.parts, key.map(row))} offset 0)`;
  }
  const ends = nodes.flatMap(({ model, gate, base }, node) => {
    if (base === never) return [];
    if (seeds) return walk.isAmong(node, seeds);
    const here = writer.table(model);
    return sql`select from ${here.from} where ${walk.isAt(node, here.row)} and ${writer.where(and(gate, base), here.row)}`;
  });
  const held = seeds ? sql` where ${join(ends, ' or ')}` : sql`, lateral (${join(ends, ' union all ')} limit 1) held`;
  return sql`exists (${walk.define(walk.place(start, row), steps)} select from ${walk.name}${held})`;
}

/** Selects the places that the viewer holds without a step. */
export function seedsSql(writer: ConditionSql, { nodes }: Reach): Sql {
  const walk = new Walk(writer, nodes);
  const seeds = nodes.flatMap(({ model, base }, node) =>
    walk.gated(writer, node, (gate) =>
      (base === never ? [] : branchesOf(and(gate, base))).map((branch) => {
        const here = writer.table(model);
        const place = sql`${walk.place(node, here.row)} from ${here.from}`;
        if (branch.kind !== 'granted') return sql`${place} where ${writer.where(branch, here.row, 'search')}`;
        // A join, since the walk drops repeats anyway, and `exists` would set up a hash for that.
        const { from, key, where } = writer.grants(branch);
        return sql`${place}, ${from} where ${equalSql(key, model.key.map(here.row))} and ${where}`;
      }),
    ),
  );
  return sql`select * from (${join(seeds, ' union all ')}) seed(${walk.columns})`;
}

/** Selects the keys that are reached by walking against the relations from the places that `seeds` selects. */
export function reachedKeysSql(writer: ConditionSql, { nodes, start }: Reach, seeds: Sql): Sql {
  const walk = new Walk(writer, nodes);
  const steps = nodes.flatMap(({ model, steps: own }, node) =>
    walk.gated(writer, node, (gate) =>
      own.map((step) => {
        const { from, where, here, there } = stepSql(writer, model, gate, step);
        return sql`${walk.place(node, here)} from ${from} where ${walk.isAt(step.to, there)} and ${where}`;
      }),
    ),
  );
  const inexact = nodes.some(({ exactly }) => exactly);
  return sql`${walk.define(seeds, steps)} ${inexact ? heldKeysSql(writer, walk, nodes, start) : walk.keysAt(start)}`;
}

/**
 * Continues the WITH of a walk whose places are only candidates, and selects the keys that hold. Each round adds the
 * places that follow from those found so far, until none does. A jsonb object serves as the set of them.
 */
function heldKeysSql(writer: ConditionSql, walk: Walk, nodes: readonly ReachNode[], start: number): Sql {
  const [rounds, found] = [writer.alias(), writer.alias()];
  const keyOf = (node: number, row: RowSql) => nodes[node]?.model.key.map(row).join(', ');
  const nameOf = (node: number, row: RowSql) => `jsonb_build_array(${node}, ${keyOf(node, row)})::text`;
  const reached: ReachedSql = (node, row) => `${rounds}.held -> ${nameOf(node, row)} is not null`;
  const placesAt = (node: number, model: Model, select: (row: RowSql) => string, test: (row: RowSql) => Sql) => {
    const { from, row, alias } = writer.table(model);
    return sql`select ${select(row)} from ${walk.name},
      lateral (select * from ${from} where ${walk.isAt(node, row)} offset 0) ${alias} where ${test(row)}`;
  };
  const following = nodes.flatMap((each, node) => {
    if (each.base === never && each.steps.length === 0) return [];
    const holds = (row: RowSql) => writer.whereReached(conditionOf(each), row, reached);
    const isNew = (row: RowSql) => sql`case when ${reached(node, row)} then false else ${holds(row)} end`;
    return placesAt(node, each.model, (row) => nameOf(node, row), isNew);
  });
  const last = `(select held from ${rounds} order by round desc limit 1)`;
  const model = (nodes[start] as ReachNode).model;
  return sql`, ${rounds}(round, held) as (
      select 0, '{}'::jsonb union all
      select round + 1, held || more from ${rounds}, lateral (
        select jsonb_object_agg(name, true) as more from (${join(following, ' union all ')}) ${found}(name)
      ) ${found} where more is not null
    ) ${placesAt(
      start,
      model,
      (row) => `${keyOf(start, row)}`,
      (row) => `${last} -> ${nameOf(start, row)} is not null`,
    )}`;
}

function isFarDenial(condition: Condition): boolean {
  return condition.kind === 'not' && !isOnRow(condition.item);
}

function conditionOf({ exactly, gate, base, steps }: ReachNode): Condition {
  const taken = steps.map(({ condition, hops, to }) =>
    and(
      condition,
      hops.reduceRight<Condition>((rest, hop) => related(hop.relation, and(hop.condition, rest)), {
        kind: 'reached',
        node: to,
      }),
    ),
  );
  return exactly ?? and(gate, or(base, ...taken));
}

/** Joins a row to the keys that a step leads to. Where the last but one row holds the key, that takes no further table. */
function stepSql(writer: ConditionSql, model: Model, gate: Condition, { condition, hops }: ReachStep) {
  const start = writer.table(model);
  const [from, where] = [[start.from], [writer.where(and(gate, condition), start.row)]];
  let there = start.row;
  for (const hop of hops) {
    const key = hop === hops.at(-1) && hop.condition === always && heldKeySql(hop.relation, there);
    if (key) there = key;
    else {
      const next = writer.linked(hop.relation, there);
      from.push(next.from);
      where.push(next.link, writer.where(hop.condition, next.row));
      there = next.row;
    }
  }
  return { from: join(from), where: join(where, ' and '), here: start.row, there };
}
