import { isDeepStrictEqual } from 'node:util';
import { Judge } from '../decisions/Judge.js';
import { StoredObjects } from '../decisions/StoredObjects.js';
import { idOf } from '../model/ids.js';
import { sameTable, type JoinTable, type Key, type Model, type Relation } from '../model/model.js';
import type { Condition } from '../policy/condition.js';
import { ConditionSql, type Purpose } from '../sql/ConditionSql.js';
import { equalSql, keysSql, type RowSql } from '../sql/sql.js';
import { sql, type Sql } from '../sql/template.js';
import type { Overlay } from './overlays.js';

/** Data other than the stored, on which every kind of rule can be judged unchanged. */
export interface Supposition {
  readonly model: Model;
  /** The written objects, and the relations whose links were written. */
  readonly keys: readonly Key[];
  readonly linked: readonly Relation[];
  /** Where those objects and their links are read from. */
  readonly own: Overlay;
  /** Where all is read from that their rules lead to, they themselves included. */
  readonly beyond: Overlay;
  /** What checks get for a written object that is not stored as supposed. */
  readonly entity?: (key: Key) => Promise<object>;
}

/** A judge of the supposed data. Scopes answer as they did, or will, for `judge`. */
export function supposing(judge: Judge, supposition: Supposition): Judge {
  const { engine, session, viewer, options, binder } = judge;
  const { model, keys, own, beyond, entity } = supposition;
  const objectsIn = (overlay: Overlay) =>
    new StoredObjects(session, engine.storage, () => new SupposedSql({ ...supposition, own: overlay }));
  const [written, others] = [objectsIn(own), objectsIn(beyond)];
  const ids = new Set(keys.map(idOf));
  const isWritten = (of: Model, key: Key) => sameTable(of.table, model.table) && ids.has(idOf(key));

  class SupposedObjects extends StoredObjects {
    override test(of: Model, key: Key, condition: Condition) {
      return (isWritten(of, key) ? written : others).test(of, key, condition);
    }
    override relatedKeys(relation: Relation, key: Key) {
      return (isWritten(relation.model, key) ? written : others).relatedKeys(relation, key);
    }
    override entity(of: Model, key: Key) {
      return entity && isWritten(of, key) ? entity(key) : super.entity(of, key);
    }
  }
  const objects = new SupposedObjects(session, engine.storage);
  return new Judge(engine, session, viewer, {
    ...options,
    binder,
    objects,
    beyond: own === beyond ? undefined : others,
  });
}

class SupposedSql extends ConditionSql {
  readonly #subjects = new Set<RowSql>();

  constructor(private readonly supposition: Supposition) {
    super();
  }

  override table(model: Pick<Model, 'table'>) {
    return this.#overlaid(model, this.supposition.beyond);
  }

  override subject(model: Model) {
    const table = this.#overlaid(model, this.supposition.own);
    this.#subjects.add(table.row);
    return table;
  }

  /** The ORM's global filters arrive as SQL over the stored table, which cannot speak of a row that is not in it. */
  override where(condition: Condition, row: RowSql, purpose?: Purpose): Sql {
    const statement = super.where(condition, row, purpose);
    const { model, keys, entity } = this.supposition;
    if (!entity || condition.kind !== 'keyIn' || !sameTable(condition.model.table, model.table)) return statement;
    const { from, parts } = keysSql(model.key, keys, 'written');
    return sql`(${statement} or exists (select from ${from} where ${equalSql(model.key.map(row), parts)}))`;
  }

  protected override joinTable(through: JoinTable, source: RowSql) {
    const { linked, own, beyond } = this.supposition;
    const isOwn = this.#subjects.has(source) && linked.some((relation) => isDeepStrictEqual(relation.through, through));
    return this.#overlaid(through, isOwn ? own : beyond);
  }

  #overlaid(model: Pick<Model, 'table'>, overlay: Overlay) {
    const stored = super.table(model);
    const rows = overlay(model.table);
    return rows ? { ...stored, from: sql`(${rows}) ${stored.alias}` } : stored;
  }
}
