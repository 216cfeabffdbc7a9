import { Batches } from '../base/Batches.js';
import { inOrder } from '../base/maybePromise.js';
import { Numbering } from '../base/Numbering.js';
import type { Session } from '../database/Session.js';
import { idOf } from '../model/ids.js';
import type { Key, Model, Relation } from '../model/model.js';
import type { Storage } from '../orm/Storage.js';
import { never, type Condition } from '../policy/condition.js';
import { narrowingFor } from '../reads/narrowingFor.js';
import { columnText, readSql } from '../sql/columnValues.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { equalSql, keysSql } from '../sql/sql.js';
import { join, lengthOf, sql, type Sql } from '../sql/template.js';

/** Keeps a statement well within PostgreSQL's 1,664 columns. */
const CONDITIONS_PER_STATEMENT = 100;
/** The time to plan a statement grows faster than its length, so tangled rules are asked apart. */
const MAX_LENGTH = 150_000;

/** Answers questions about single rows. Those asked in one tick share a statement. */
export class StoredObjects {
  readonly #tests = new Batches<Model, { key: Key; condition: Condition }, boolean>(async (model, requests) => {
    const keys = new Numbering<Key>(idOf);
    const conditions = new Numbering<Condition>();
    const places = requests.map(({ key, condition }) => [keys.add(key), conditions.add(condition)] as const);
    // Supposed rows may be about other models than the stored ones.
    const narrow = this.newSql
      ? undefined
      : await narrowingFor(this.session, model, conditions.items, { keys: keys.items });
    const answers: boolean[][] = [];
    for (let start = 0; start < conditions.items.length; start += CONDITIONS_PER_STATEMENT) {
      const chunk = conditions.items.slice(start, start + CONDITIONS_PER_STATEMENT).map((it) => narrow?.(it) ?? it);
      for (const { n, flags } of await this.#flags({ model, keys: keys.items, conditions: chunk }))
        (answers[n - 1] ??= []).push(...flags);
    }
    return places.map(([key, condition]) => answers[key]?.[condition] === true);
  });

  readonly #related = new Batches<Relation, Key, Key[]>(async (relation, keys) => {
    const writer = this.newSql?.() ?? new ConditionSql();
    const { model, target } = relation;
    const given = keysSql(model.key, keys);
    const source = writer.subject(model);
    const { from, row, link } = writer.linked(relation, source.row);
    const parts = target.key.map((column, index) => sql`${readSql(column, row(column))} as k${index}`);
    const rows = await this.session.query(
      sql`select ${given.position} as n, ${join(parts)} from ${given.from}, ${source.from}, ${from}
       where ${equalSql(model.key.map(source.row), given.parts)} and ${link}`,
    );
    const found = keys.map((): Key[] => []);
    for (const record of rows)
      found[Number(record.n) - 1]?.push(target.key.map((c, i) => columnText(c, record[`k${i}`])));
    return found;
  });

  readonly #referenced = new Batches<Relation, Key, (string | null)[]>(async ({ target, remote }, keys) => {
    const given = keysSql(target.key, keys);
    const { from, row } = new ConditionSql().table(target);
    const rows = await this.session.query(
      sql`select ${given.position} as n, ${remote.map((column, index) => `${readSql(column, row(column))} as v${index}`).join(', ')}
       from ${given.from}, ${from} where ${equalSql(target.key.map(row), given.parts)}`,
    );
    const found = keys.map((): (string | null)[] => []);
    for (const record of rows)
      found[Number(record.n) - 1] = remote.map((c, i) =>
        record[`v${i}`] === null ? null : columnText(c, record[`v${i}`]),
      );
    return found;
  });

  // A fork for each batch, so that what an identity map already holds decides nothing.
  readonly #entities = new Batches<Model, Key, object | undefined>((model, keys) =>
    this.storage.load(this.session.fork(), model, keys),
  );

  constructor(
    private readonly session: Session,
    private readonly storage: Storage,
    private readonly newSql?: () => ConditionSql,
  ) {}

  /** False also where the row does not exist. */
  async test(model: Model, key: Key, condition: Condition): Promise<boolean> {
    return condition !== never && this.#tests.load(model, { key, condition });
  }

  relatedKeys(relation: Relation, key: Key): Promise<Key[]> {
    return this.#related.load(relation, key);
  }

  /** The columns of the target with this key that the relation refers to; empty where it does not exist. */
  referencedTexts(relation: Relation, key: Key): Promise<(string | null)[]> {
    return this.#referenced.load(relation, key);
  }

  /** The entity as it is stored now, whoever may view it. */
  entity(model: Model, key: Key): Promise<object | undefined> {
    return this.#entities.load(model, key);
  }

  async #flags(question: Question): Promise<{ n: number; flags: boolean[] }[]> {
    const { session, newSql } = this;
    const write = (writer: ConditionSql) => writer.sharing(() => flagsSql(writer, question));
    const [statement, planning] = newSql ? [flagsSql(newSql(), question)] : ConditionSql.forAllViewers(write);
    const { conditions } = question;
    if (conditions.length === 1 || lengthOf(statement) <= MAX_LENGTH) return session.query(statement, planning);
    const halves = [conditions.slice(0, conditions.length / 2), conditions.slice(conditions.length / 2)];
    const [first = [], second = []] = await inOrder(
      halves.map((half) => this.#flags({ ...question, conditions: half })),
    );
    // A row that has come or gone between the two passes nothing.
    const later = new Map(second.map(({ n, flags }) => [n, flags]));
    return first.flatMap(({ n, flags }) => (later.has(n) ? { n, flags: flags.concat(later.get(n) ?? []) } : []));
  }
}

interface Question {
  readonly model: Model;
  readonly keys: readonly Key[];
  readonly conditions: readonly Condition[];
}

function flagsSql(writer: ConditionSql, { model, keys, conditions }: Question): Sql {
  const given = keysSql(model.key, keys);
  const { from, row } = writer.subject(model);
  const flags = conditions.map((condition) => sql`(${writer.where(condition, row)}) is true`);
  return sql`select distinct on (n) ${given.position} as n, array[${join(flags)}] as flags from ${given.from}, ${from}
       where ${equalSql(model.key.map(row), given.parts)}`;
}
