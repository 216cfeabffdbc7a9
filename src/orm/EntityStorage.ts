import { raw, type EntityManager, type EntityMetadata, type MikroORM } from '@mikro-orm/postgresql';
import type { MaybePromise } from '../base/maybePromise.js';
import { filteredRowsSql } from '../database/ormInternals.js';
import type { Session } from '../database/Session.js';
import { idOf, keyFromParts, parseId } from '../model/ids.js';
import type { Key, Model } from '../model/model.js';
import { always, and, subtypeOf, type Condition } from '../policy/condition.js';
import { keysSql } from '../sql/sql.js';
import { compileForOrm, ident, sql } from '../sql/template.js';
import type { ModelOutline } from './declarations/ModelOutline.js';
import { entityOfInstance, keyParts } from './entities/keyParts.js';
import type { Storage } from './Storage.js';
import { storedKeys } from './storedKeys.js';

export class EntityStorage implements Storage {
  readonly models: readonly Model[];
  readonly #entities: ReadonlyMap<Model, EntityMetadata>;
  readonly #builtIn: ReadonlySet<unknown>;
  readonly #byClass = new Map<unknown, Model>();

  constructor(
    private readonly orm: MikroORM,
    outlines: readonly ModelOutline[],
  ) {
    this.models = outlines.map(({ model }) => model);
    this.#entities = new Map(outlines.map(({ model, entity }) => [model, entity]));
    this.#builtIn = new Set(outlines.filter(({ model }) => model.builtin).map(({ entity }) => entity.class));
    for (const { model, entity } of outlines)
      if (model.exposed && !model.proxyFor) this.#byClass.set(entity.class, model);
  }

  entityOf(model: Model): EntityMetadata {
    const entity = this.#entities.get(model);
    if (!entity) throw new Error(`${model.name} is a model of another schema.`);
    return entity;
  }

  modelOf(value: object): Model | undefined {
    const metadata = this.orm.getMetadata();
    const start = entityOfInstance(value);
    // Only a parent on the same table counts: a mere base class has other rows under the same keys.
    for (
      let entity = start;
      entity && entity.root.class === start?.root.class;
      entity = entity.extends && metadata.find(entity.extends)
    ) {
      const model = this.#byClass.get(entity.class);
      if (model) return model;
    }
    return undefined;
  }

  keyOf(model: Model, value: object): Key | undefined {
    const parts = keyParts(this.entityOf(model), value, this.orm.em.getPlatform());
    const key = keyFromParts(
      model,
      model.key.map(({ name }) => parts.get(name)),
    );
    if (key || entityOfInstance(value)) return key;
    // Whatever its key fields are called, an object may be named by its id.
    const { _id, id = _id } = value as { _id?: unknown; id?: unknown };
    const named = _id ?? (model.fields.has('id') ? undefined : id);
    try {
      return named === undefined ? undefined : parseId(model, named);
    } catch {
      return undefined;
    }
  }

  async load(session: Session, model: Model, keys: readonly Key[], { refresh }: { refresh?: boolean } = {}) {
    if (keys.length === 0) return [];
    const given = keysSql(model.key, keys);
    const { text, values } = compileForOrm(sql`in (select ${given.parts.join(', ')} from ${given.from})`);
    const columns = (alias: string) => model.key.map(({ name }) => `${alias}.${ident(name).replaceAll('?', '\\?')}`);
    const where = { [raw((alias) => `(${columns(alias).join(', ')}) ${text}`, values)]: [] };
    // The callers have applied the filters, in SQL. Here the ORM would also drop a row for what it refers to.
    const { connectionType } = session;
    const options = { refresh, filters: false, cache: false, disableIdentityMap: false, connectionType };
    const entities: object[] = await session.em.find(this.entityOf(model).class, where, options);
    const byId = new Map(entities.map((entity) => [idOf(this.keyOf(model, entity) ?? []), entity]));
    const found = keys.map((key) => byId.get(idOf(key)));
    if (!found.includes(undefined)) return found;
    return (await storedKeys(session, model, keys)).map((key, index) => found[index] ?? byId.get(idOf(key)));
  }

  extent(em: EntityManager, model: Model): MaybePromise<Condition> {
    if (model.builtin) return always;
    const entity = this.entityOf(model);
    if (em.schema !== undefined && entity.root.schema === undefined && em.schema !== (model.table.schema ?? 'public')) {
      throw new Error(`The entity manager is set to the schema "${em.schema}", but ${model.name} has one fixed table.`);
    }
    const subtype = subtypeOf(model);
    const columns = model.key.map(({ name }) => name);
    return filteredRowsSql(em, entity, columns, this.#builtIn).then((subquery) =>
      subquery === undefined ? subtype : and(subtype, { kind: 'keyIn', model, subquery }),
    );
  }
}
