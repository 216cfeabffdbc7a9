import { holdsForeignKey, refersToKey, type Column, type Model, type Relation } from '../model/model.js';
import { always, and, isOnRow, partsOf, readsOutward, type Condition } from '../policy/condition.js';
import { mayHaveGroups } from '../policy/facts.js';
import type { ConditionSql } from '../sql/ConditionSql.js';
import { countsSql, groupsSql } from '../sql/grantedSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { readSizes } from '../sql/readSizes.js';
import { grantColumnOf, grantRowSql } from '../sql/sortCopy.js';
import { equalSql, hasOverSql, heldKeySql, isPlainKey, linkedSql, rowSql, type RowSql } from '../sql/sql.js';
import { ident, join, param, sql, type Sql } from '../sql/template.js';
import { familiesSql, type RunFamily } from './familiesSql.js';
import type { ListQuery } from './ListQuery.js';
import { matchingKeysSql, matchingRowsSql, startsElsewhere } from './matchingKeysSql.js';
import { firstSql } from './pageSql.js';

type Of<Kind> = Extract<Condition, { kind: Kind }>;

/** Parents whose children are visible where they meet `rest`. */
interface ParentBranches {
  readonly relation: Relation;
  readonly rest: Condition;
  readonly conditions: Condition[];
}

/** A FROM item for the row with a key. `offset 0` keeps it a look-up. */
export function lookUpSql(writer: ConditionSql, model: Model, key: RowSql) {
  const { from, row, alias } = writer.table(model);
  const where = equalSql(model.key.map(row), model.key.map(key));
  return { from: sql`lateral (select * from ${from} where ${where} offset 0) ${alias}`, row, alias };
}

/** Writes the SELECTs of a branch's first rows: their sort values, or their keys where the order has no index. */
export class Runs {
  /** Tests for whether there is more than a trial takes. */
  readonly crowded: Sql[] = [];
  readonly #model: Model;
  readonly #columns: readonly Column[];
  readonly #parents: ParentBranches[] = [];
  readonly #families: RunFamily[] = [];

  constructor(
    private readonly writer: ConditionSql,
    private readonly query: ListQuery,
    private readonly depth: number,
    private readonly trial: boolean,
  ) {
    this.#model = query.plan.model;
    this.#columns = query.ordering.indexed ? query.ordering.columns : this.#model.key;
  }

  of(branches: readonly Condition[]): Sql[] {
    const runs = branches.flatMap((branch) => this.#of(branch));
    for (const parents of this.#parents) this.#families.push(this.#byParent(parents));
    return [...runs, ...familiesSql(this.writer, this.query, this.#families, { depth: this.depth, trial: this.trial })];
  }

  #of(branch: Condition): Sql[] {
    const { ordering } = this.query;
    if (!ordering.indexed) return [`select * from ${this.#keysOf(branch)}`];
    const parts = partsOf(branch);
    const source = parts.findLast(startsElsewhere);
    if (!source) return [this.#onRow(branch)];
    const rest = and(...parts.filter((part) => part !== source));
    if (source.kind === 'granted' && this.#grantsAreOrdered()) return this.#byHolder(source, rest);
    const isParent = source.kind === 'related' && holdsForeignKey(source.relation) && !readsOutward(source.condition);
    if (!isParent || !ordering.isModels) return [this.#gathered(source, rest)];
    // The ways to hold a parent share one run, since PostgreSQL sets up each part of a statement for each request.
    const alike = this.#parents.find((it) => it.relation === source.relation && sameParts(it.rest, rest));
    if (alike) alike.conditions.push(source.condition);
    else this.#parents.push({ relation: source.relation, rest, conditions: [source.condition] });
    return [];
  }

  #grantsAreOrdered(): boolean {
    const model = this.#model;
    const isHeld = ({ name }: Column) => grantColumnOf(model, model.sortCopy, name) !== undefined;
    return model.key.every(isPlainKey) && this.#columns.every(isHeld);
  }

  #onRow(condition: Condition, link: (row: RowSql) => Sql = () => 'true'): Sql {
    const { writer } = this;
    const { from, row } = writer.table(this.#model);
    return this.#first(row, from, sql`${link(row)} and ${writer.where(condition, row, 'scan')}`);
  }

  #byHolder({ model, actions, holder }: Of<'granted'>, rest: Condition): Sql[] {
    const { writer } = this;
    const [copied] = this.#model.sortCopy?.columns ?? [];
    const runOf = (isHeld: (grant: string, row: RowSql) => Sql) => {
      const { from, alias } = writer.table({ table: grantTableOf(model) });
      const row = grantRowSql(this.#model, alias);
      const tests = [isHeld(alias, row), countsSql(alias, model, actions, holder.until)];
      // The index asks for this, so that no look-up of one grant can take it.
      if (copied && this.#columns.length > model.key.length) tests.push(`${alias}.${copied.name} is not null`);
      if (rest !== always || !this.trial) tests.push(this.#meets(rest, row));
      return this.#first(row, from, join(tests, ' and '), 'distinct ');
    };
    const { userId, groupIds } = holder;
    if (mayHaveGroups(groupIds)) {
      const group = writer.alias();
      this.#families.push({
        members: sql`unnest(${groupsSql(groupIds)}) ${group}(id)`,
        isCheap: isOnRow(rest),
        run: (within) => runOf((grant, row) => sql`${grant}.group_id = ${group}.id and ${within(row)}`),
      });
    }
    return userId === undefined ? [] : [runOf((grant) => sql`${grant}.user_id = ${param(userId)}`)];
  }

  #byParent({ relation, rest, conditions }: ParentBranches): RunFamily {
    const { writer } = this;
    const { target, remote } = relation;
    const found = conditions.map((condition) =>
      condition.kind === 'reach' && refersToKey(remote, target) && heldKeySql(relation, rowSql(''))
        ? sql`(${matchingKeysSql(writer, target, condition)})`
        : matchingRowsSql(writer, target, condition, remote),
    );
    const parents = this.#limited(join(found, ' union all '), remote, readSizes.parents);
    return {
      members: parents,
      isCheap: isOnRow(rest),
      run: (within) => this.#onRow(rest, (row) => sql`${linkedSql(relation, row, rowSql(parents))} and ${within(row)}`),
    };
  }

  #gathered(source: Condition, rest: Condition): Sql {
    const keys = this.#keysOf(source);
    const { from, row } = lookUpSql(this.writer, this.#model, rowSql(keys));
    return this.#first(row, sql`${keys}, ${from}`, this.writer.where(rest, row), 'distinct ');
  }

  #keysOf(condition: Condition): string {
    const model = this.#model;
    const keys = matchingKeysSql(this.writer, model, condition);
    return this.#limited(keys, model.key, readSizes.unordered(this.query.limit));
  }

  /** Names a table of which a trial takes only so many rows. */
  #limited(select: Sql, columns: readonly Column[], most: number): string {
    const name = this.writer.share(select, { columns: columns.map((column) => ident(column.name)) });
    this.crowded.push(hasOverSql(name, most));
    return name;
  }

  #meets(condition: Condition, key: RowSql): Sql {
    const { writer } = this;
    const { from, row } = writer.table(this.#model);
    const isIt = equalSql(this.#model.key.map(row), this.#model.key.map(key));
    return sql`exists (select from ${from} where ${isIt} and ${writer.where(condition, row)} offset 0)`;
  }

  #first(row: RowSql, from: Sql, where: Sql, distinct = ''): Sql {
    const columns = this.#columns.map((column) => `${row(column)} as ${ident(column.name)}`).join(', ');
    return sql`(select ${distinct}${columns} from ${from} where ${where} and ${firstSql(this.writer, this.query, row, this.depth)})`;
  }
}

function sameParts(one: Condition, other: Condition): boolean {
  const [parts, others] = [partsOf(one), partsOf(other)];
  return parts.length === others.length && parts.every((part, index) => part === others[index]);
}
