import { remember } from '../base/maybePromise.js';
import type { JoinTable, Model, Relation } from '../model/model.js';
import { branchesOf } from '../policy/branchesOf.js';
import { and, or, partsOf, type Condition, type StoredValue } from '../policy/condition.js';
import { compareSql, isLongList, namesKeyOf, presentSql } from './compareSql.js';
import { countsSql, heldBySql } from './grantedSql.js';
import { grantTableOf } from './grantTableOf.js';
import { reachedKeysSql, reachUpSql, seedsSql, type Reach, type ReachedSql } from './reachSql.js';
import { readSizes } from './readSizes.js';
import {
  amongSql,
  equalSql,
  hasOverSql,
  heldKeySql,
  linkColumnsSql,
  linkedSql,
  rowSql,
  tableSql,
  type Planning,
  type RowSql,
} from './sql.js';
import { join, sql, type Sql } from './template.js';

/**
 * `test` suits rows that are at hand: recursion walks up from each. `search` suits finding rows in a whole table:
 * recursion walks down once, from what the viewer holds. `scan` suits testing many rows one after another: each is
 * looked up as in `test`, and recursion walks down once. `page` suits some dozens of rows: recursion walks down where
 * that soon ends, and otherwise up. `list` suits any number of rows: it is `page` with a longer walk down.
 */
export type Purpose = 'test' | 'search' | 'scan' | 'page' | 'list';

/** The levels of nested `exists` that the planner may still try both ways. */
const MAX_REPLANNED = 2;
/** The alternatives with a subquery that an OR may have before it becomes a subquery itself. */
const MAX_COPIED = 12;
/** The walks in a statement, beyond which those inside another are shared. */
const MAX_WALKS = 6;

/** Writes the conditions of one statement. The SQL may be null where the condition is false. */
export class ConditionSql {
  #aliases = 0;
  #indexed = true;
  #recursions = 0;
  #nesting = 0;
  #reached: ReachedSql | undefined;
  #walks: Map<Reach, { seeds: string; keys: string }> | undefined;
  /** For each row that a relation has led to, the row that it led from. */
  readonly #sources = new Map<RowSql, RowSql>();
  readonly #shared: Sql[] = [];

  constructor(readonly planning: Planning = 'each') {}

  /** Writes a statement to be planned `once`, or for `each` if a table in it may lack an index. */
  static forAllViewers(write: (writer: ConditionSql) => Sql): [statement: Sql, planning: Planning] {
    const writer = new ConditionSql('once');
    const text = write(writer);
    return writer.#indexed ? [text, 'once'] : [write(new ConditionSql()), 'each'];
  }

  /** Unlike any alias of the ORM, whose queries may hold this SQL. */
  alias(): string {
    return `gl${this.#aliases++}`;
  }

  /** A FROM item for the model's table, and its row. */
  table(model: Pick<Model, 'table'> & Partial<Model>): { from: Sql; row: RowSql; alias: string } {
    if (model.indexed === false) this.#indexed = false;
    const alias = this.alias();
    return { from: `${tableSql(model.table)} ${alias}`, row: rowSql(alias), alias };
  }

  /** The same for the rows that a question is about, as opposed to those that its conditions lead to. */
  subject(model: Model): { from: Sql; row: RowSql; alias: string } {
    return this.table(model);
  }

  where(condition: Condition, row: RowSql, purpose: Purpose = 'test'): Sql {
    const within = purpose === 'search' ? 'list' : purpose;
    switch (condition.kind) {
      case 'constant':
        return String(condition.value);
      case 'and': {
        // Under an OR, PostgreSQL tests the parts in the order given, so a walk waits until the others have passed.
        const [first, last]: [Sql[], Sql[]] = [[], []];
        for (const item of condition.items) {
          const before = this.#recursions;
          const test = this.where(item, row, purpose);
          (this.#recursions > before ? last : first).push(test);
        }
        return sql`(${join([...first, ...last], ' and ')})`;
      }
      case 'or': {
        const items = condition.items.map((item) => this.where(item, row, within));
        // The planner copies a condition for each table that inherits, as all tables of grants do, but not a subquery.
        return sql`(${condition.items.filter(depthOf).length > MAX_COPIED ? 'select ' : ''}${join(items, ' or ')})`;
      }
      case 'not': {
        const item = this.where(condition.item, row, within);
        return condition.item.kind === 'related' ? sql`not ${item}` : sql`(${item}) is not true`;
      }
      case 'present':
        return presentSql(condition.column, row(condition.column));
      case 'compare':
        return compareSql(condition, row(condition.column), condition.stored && this.#stored(condition.stored, row));
      case 'outer':
        return this.where(condition.condition, this.#outer(row, condition.levels));
      case 'related':
        return this.#related(condition, row, purpose);
      case 'granted': {
        // With one holder in each, a look-up never reads the other grants on a widely shared object.
        const holders = this.planning === 'once' ? branchesOf(condition) : [];
        if (holders.length > 1) return this.where(or(...holders), row, within);
        const { from, key, where } = this.grants(condition);
        return this.#exists(from, sql`${equalSql(key, condition.model.key.map(row))} and ${where}`, purpose);
      }
      case 'reach':
        this.#recursions++;
        this.#nesting++;
        try {
          return this.#reach(condition, row, purpose);
        } finally {
          this.#nesting--;
        }
      case 'reached':
        if (!this.#reached) throw new Error('A step of a walk stands outside that walk.');
        return this.#reached(condition.node, row);
      case 'keyIn': {
        const { from, parts } = this.keyList(condition.model, condition.subquery);
        return this.#exists(from, equalSql(parts, condition.model.key.map(row)), purpose);
      }
    }
  }

  /** Writes a condition of a walk, in which `reached` tells what has been found to hold. */
  whereReached(condition: Condition, row: RowSql, reached: ReachedSql): Sql {
    const outer = this.#reached;
    this.#reached = reached;
    const statement = this.where(condition, row);
    this.#reached = outer;
    return statement;
  }

  /** Selects the keys that recursion reaches from all that the viewer holds. */
  reachedKeys(reach: Reach): Sql {
    if (!this.#walks) return reachedKeysSql(this, reach, seedsSql(this, reach));
    const walk = remember(this.#walks, reach, () => {
      const seeds = this.share(seedsSql(this, reach), { materialized: false });
      return { seeds, keys: this.share(reachedKeysSql(this, reach, `select * from ${seeds}`)) };
    });
    return `select * from ${walk.keys}`;
  }

  /** Writes a SELECT whose parts may `share` tables. It takes each walk once, however many of them read from it. */
  sharing(write: () => Sql): Sql {
    this.#walks = new Map();
    const select = write();
    this.#walks = undefined;
    const tables = this.#shared.splice(0);
    return tables.length === 0 ? select : sql`with ${join(tables)} ${select}`;
  }

  /** Defines a CTE for the whole SELECT, and gives its name. PostgreSQL computes it only as far as it is read. */
  share(select: Sql, { columns = [] as readonly string[], materialized = true } = {}): string {
    const name = this.alias();
    const names = columns.length === 0 ? '' : `(${columns.join(', ')})`;
    this.#shared.push(sql`${name}${names} as ${materialized ? 'materialized ' : ''}(${select})`);
    return name;
  }

  /** The grants that count, and their objects' key. */
  grants({ model, actions, holder }: Extract<Condition, { kind: 'granted' }>) {
    const { from, alias } = this.table({ table: grantTableOf(model) });
    const tests = [heldBySql(alias, holder), countsSql(alias, model, actions, holder.until)];
    return { from, key: model.key.map((_, index) => `${alias}.key_${index}`), where: join(tests, ' and ') };
  }

  /** A FROM item for a statement that selects keys of the model. */
  keyList(model: Pick<Model, 'key'>, select: Sql): { from: Sql; parts: string[] } {
    const alias = this.alias();
    const names = model.key.map((_, index) => `k${index}`);
    return { from: sql`(${select}) ${alias}(${names.join(', ')})`, parts: names.map((name) => `${alias}.${name}`) };
  }

  /** The rows that a relation leads to from `source`. */
  linked(relation: Relation, source: RowSql): { from: Sql; row: RowSql; link: Sql } {
    const { from, row } = this.table(relation.target);
    return { from, row, link: this.link(relation, source, row) };
  }

  link(relation: Relation, source: RowSql, target: RowSql): Sql {
    const { from, where } = this.join(relation, source, target);
    return from.length === 0 ? where : sql`exists (select from ${join(from)} where ${where})`;
  }

  /** The same as `link`, with the join table as a FROM item. */
  join(relation: Relation, source: RowSql, target: RowSql): { from: Sql[]; where: Sql } {
    const { local, remote, through } = relation;
    this.#sources.set(target, source);
    if (!through) return { from: [], where: linkedSql(relation, source, target) };
    const { from, alias } = this.joinTable(through, source);
    const columns = linkColumnsSql(relation, alias);
    return { from: [from], where: equalSql(columns, [...local.map(source), ...remote.map(target)]) };
  }

  protected joinTable(through: JoinTable, _source: RowSql): { from: Sql; alias: string } {
    return this.table(through);
  }

  #related(related: Extract<Condition, { kind: 'related' }>, row: RowSql, purpose: Purpose): Sql {
    const { relation, condition } = related;
    const held = heldKeySql(relation, row);
    // A walk reads the table itself, so it needs only the key.
    if (held && condition.kind === 'reach' && purpose !== 'search') return this.where(condition, held, purpose);
    const parts = partsOf(condition);
    const onKey = parts.filter((part) => namesKeyOf(relation.target, part));
    const target = relation.through ? this.#joined(relation, row) : this.linked(relation, row);
    const before = this.#recursions;
    const rest = this.where(and(...parts.filter((part) => !onKey.includes(part))), target.row, purpose);
    // PostgreSQL plans a plain `exists` twice, to compare it with a hashed one, and so doubles its work at each level.
    const tangled = purpose !== 'search' && (this.#recursions - before > 1 || depthOf(related) > MAX_REPLANNED);
    const exists = (...tests: Sql[]) =>
      this.#exists(target.from, join([target.link, ...tests, rest], ' and '), purpose, tangled);
    if (onKey.length === 0) return exists();

    // Outside the look-up, an index on the foreign key can find the rows.
    if (held && tangled) return sql`(${this.where(and(...onKey), held)} and ${exists()})`;
    // As an index condition, a list is gone through again for each row. `is true` has it hashed once.
    const named = this.where(and(...onKey), target.row);
    return exists(tangled && onKey.some(isLongList) ? sql`(${named}) is true` : named);
  }

  /** With the join table in an `exists` of its own, PostgreSQL would try each row with each row of the target. */
  #joined(relation: Relation, source: RowSql): { from: Sql; row: RowSql; link: Sql } {
    const { from, row } = this.table(relation.target);
    const links = this.join(relation, source, row);
    return { from: join([...links.from, from]), row, link: links.where };
  }

  #reach(reach: Reach, row: RowSql, purpose: Purpose): Sql {
    const key = reach.nodes[reach.start]?.model.key.map(row) ?? [];
    if (purpose === 'search') return sql`(${key.join(', ')}) in (${this.reachedKeys(reach)})`;
    // A walk up is written out at each use, so walks within walks would multiply. A walk down is written once.
    const isTangled = this.#walks && this.#nesting > 1 && this.#recursions > MAX_WALKS;
    if (purpose === 'scan' || isTangled) return amongSql(key, this.reachedKeys(reach));
    // A walk that needs rounds cannot be left part of the way.
    if (purpose !== 'test' && this.#walks && !reach.nodes.some(({ exactly }) => exactly)) this.reachedKeys(reach);
    const begun = this.#walks?.get(reach);
    if (!begun) return reachUpSql(this, reach, row);
    const [up, among] = [reachUpSql(this, reach, row, begun.seeds), amongSql(key, this.reachedKeys(reach))];
    const most = readSizes.walkDown[purpose === 'list' ? 'list' : 'page'];
    return sql`case when ${hasOverSql(begun.keys, most)} then ${up} else ${among} end`;
  }

  #outer(row: RowSql, levels: number): RowSql {
    if (levels === 0) return row;
    const source = this.#sources.get(row);
    if (!source) throw new Error('A condition reads a row that no relation has led from.');
    return this.#outer(source, levels - 1);
  }

  #stored({ levels, relations: [relation, ...relations], column }: Omit<StoredValue, 'model'>, row: RowSql): Sql {
    const start = this.#outer(row, levels);
    if (!relation) return start(column);
    const { from, link, row: next } = this.linked(relation, start);
    return sql`(select ${this.#stored({ levels: 0, relations, column }, next)} from ${from} where ${link} limit 1)`;
  }

  /** `offset 0` keeps it a look-up for each row. A plan for all viewers would read all that an average one holds. */
  #exists(from: Sql, where: Sql, purpose: Purpose, tangled = false): Sql {
    const eachRow = tangled || (this.planning === 'once' && purpose !== 'search');
    return sql`exists (select from ${from} where ${where}${eachRow ? ' offset 0' : ''})`;
  }
}

function depthOf(condition: Condition): number {
  if ('items' in condition) return Math.max(0, ...condition.items.map(depthOf));
  if (condition.kind === 'not') return depthOf(condition.item);
  return condition.kind === 'related' ? 1 + depthOf(condition.condition) : 0;
}
