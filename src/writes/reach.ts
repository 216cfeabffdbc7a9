import { isDeepStrictEqual } from 'node:util';
import { watchStatements } from '../database/statementWatch.js';
import type { Judge } from '../decisions/Judge.js';
import { sameTable, type JoinTable, type Model, type Relation, type Table } from '../model/model.js';
import { checksPass } from '../policy/Binder.js';
import type { Condition } from '../policy/condition.js';
import { askedBy, needsCheck, type AskedRule, type Rule } from '../policy/permission.js';
import { ConditionSql, type Purpose } from '../sql/ConditionSql.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { rowSql, tableSql, type RowSql } from '../sql/sql.js';
import { arrayParam, sql, type Sql } from '../sql/template.js';
import type { RowChange } from './RowChange.js';

/** How the rules that a change asks could see its effect, other than in the row and the links that are being judged. */
export interface Reach {
  /** They read more than that. */
  readonly beyond: boolean;
  /** They read the written tables again, by way of another row. */
  readonly back: boolean;
  /** They could see it by a road that cannot be followed: a check, a view, a row policy or what a trigger writes. */
  readonly unseen: boolean;
  /** They read through the ORM's filters, whose SQL is not known. */
  readonly filtered: boolean;
}

/** `rules` speak of the written model or, where they ask to view a link's target, of that. */
export async function reachOf(
  { binder, session }: Judge,
  model: Model,
  linked: readonly Relation[],
  rules: readonly AskedRule[],
  cascades: readonly Relation[] = [],
): Promise<Reach> {
  if (!binder.asksRules) return { beyond: false, back: false, unseen: false, filtered: false };
  const read = new ReadTables(linked, cascades);
  for (const { rule, permission } of rules)
    read.note(await binder.rule(rule, { permission, instead: checksPass }), rule.model === model);
  const hasCheck = rules.some(({ rule }) => needsCheck(rule));
  const written = [
    model.table,
    ...linked.flatMap(({ through }) => through?.table ?? []),
    ...cascades.map((it) => it.through?.table ?? it.model.table),
  ];
  const tables = [...read.tables.values()];
  const [found] = tables.length > 0 && !hasCheck ? await session.query(unseenSql(tables, written)) : [];
  return {
    beyond: hasCheck || tables.length > 0,
    back: hasCheck || tables.some((table) => written.some((own) => sameTable(own, table))),
    unseen: hasCheck || found?.unseen === true,
    filtered: read.filtered,
  };
}

/** Whether a rule can reach one object of the change from another, so that they must be written one by one. */
export async function orderMatters(
  judge: Judge,
  { model, permission, keys, intent }: RowChange,
  validations: readonly Rule[],
): Promise<boolean> {
  const { policy, storage } = judge.engine;
  const linked = intent?.linked ?? [];
  // A target may be one of the written objects, unless those are new and their keys are made for them.
  const hasOwnKeys =
    keys || [...model.fields.values()].some((it) => it.kind !== 'computed' && it.primary && it.writable);
  if (hasOwnKeys && linked.some(({ target, owning }) => owning && sameTable(target.table, model.table))) return true;

  const viewed = [...(keys ? [model] : []), ...linked.filter(({ owning }) => owning).map(({ target }) => target)];
  const asked = [permission ?? [], viewed.filter(({ exposed }) => exposed).map((it) => policy.of(it, 'view'))].flat();
  const { rules: after = [], guards = [] } = intent?.verdict ?? {};
  const rules = [...asked.flatMap(askedBy), ...after, ...[...guards, ...validations].map((rule) => ({ rule }))];
  let scopesQuery = false;
  await watchStatements(
    judge.session.em.config,
    () => (scopesQuery = true),
    () => judge.binder.runScopes(rules),
  );
  const { back, unseen } = await reachOf(
    judge,
    model,
    linked,
    rules,
    permission?.action === 'delete' ? cascadesFrom(model, storage.models) : [],
  );
  return scopesQuery || back || unseen;
}

/** The relations whose rows a delete changes or takes with it, at any depth. */
function cascadesFrom(start: Model, models: readonly Model[]): Relation[] {
  const relations = models.flatMap(({ fields }) => [...fields.values()]).filter((field) => field.kind === 'relation');
  const gone = [start.table];
  const found = new Set<Relation>();
  for (const table of gone) {
    for (const relation of relations.filter(({ owning }) => owning)) {
      const { model, target, through, onDelete } = relation;
      const follows = through ? [model, target] : onDelete && onDelete !== 'RESTRICT' ? [target] : [];
      if (!follows.some((end) => sameTable(end.table, table))) continue;
      found.add(relation);
      if (onDelete === 'CASCADE' && !gone.some((it) => sameTable(it, model.table))) gone.push(model.table);
    }
  }
  return [...found];
}

function unseenSql(read: readonly Table[], written: readonly Table[]): Sql {
  const oids = (tables: readonly Table[]) =>
    sql`select to_regclass(name) from unnest(${arrayParam(tables.map(tableSql))}) name`;
  return sql`with written(oid) as (${oids(written)})
    select exists (select from pg_class where oid in (${oids(read)}) and (relkind not in ('r', 'p') or relrowsecurity))
      or exists (select from pg_rewrite where ev_class in (table written))
      or exists (select from pg_trigger where not tgisinternal
          and tgrelid in (table written union select relid from written, pg_partition_tree(written.oid))) as unseen`;
}

/** Finds what conditions read by writing them as SQL, which is also how an overlay finds it. */
class ReadTables extends ConditionSql {
  readonly tables = new Map<string, Table>();
  filtered = false;
  readonly #own = rowSql('own');

  constructor(
    private readonly written: readonly Relation[],
    private readonly cascades: readonly Relation[],
  ) {
    super();
  }

  note(condition: Condition, onWrittenRow: boolean): void {
    this.where(condition, onWrittenRow ? this.#own : rowSql('target'));
  }

  override table(model: Pick<Model, 'table'>) {
    this.tables.set(tableSql(model.table), model.table);
    return super.table(model);
  }

  override where(condition: Condition, row: RowSql, purpose?: Purpose): Sql {
    this.filtered ||= condition.kind === 'keyIn' && row !== this.#own;
    return super.where(condition, row, purpose);
  }

  /** A row's own children go with no other row, where only one foreign key can take them. */
  override linked(relation: Relation, source: RowSql) {
    const name = tableSql(relation.target.table);
    const wasRead = this.tables.has(name);
    const linked = super.linked(relation, source);
    const [only, second] = this.cascades.filter(
      (it) => !it.through && sameTable(it.model.table, relation.target.table),
    );
    const isOwn =
      source === this.#own && !relation.owning && !second && isDeepStrictEqual(only?.local, relation.remote);
    if (isOwn && !wasRead && !sameTable(relation.model.table, relation.target.table)) this.tables.delete(name);
    return linked;
  }

  /** No write of a model's rows gives a grant. */
  override grants(condition: Extract<Condition, { kind: 'granted' }>) {
    const grants = super.grants(condition);
    this.tables.delete(tableSql(grantTableOf(condition.model)));
    return grants;
  }

  protected override joinTable(through: JoinTable, source: RowSql) {
    const isOwn =
      source === this.#own &&
      [...this.written, ...this.cascades.filter((it) => !sameTable(it.model.table, it.target.table))].some((relation) =>
        isDeepStrictEqual(relation.through, through),
      );
    return isOwn ? super.table(through) : this.table(through);
  }
}
