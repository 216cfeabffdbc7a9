import type { EntityManager, EntityMetadata } from '@mikro-orm/postgresql';
import type { MaybePromise } from '../base/maybePromise.js';
import type { Session } from '../database/Session.js';
import type { Key, Model } from '../model/model.js';
import type { Condition } from '../policy/condition.js';

/** The models, and the MikroORM entities behind them. */
export interface Storage {
  /** One for each `@model` type, and an unexposed one for each other entity that a relation leads to. */
  readonly models: readonly Model[];
  /** A proxy model has the entity of the model that it stands for. */
  entityOf(model: Model): EntityMetadata;
  /** The model of an entity instance, or of its nearest parent class that has one; undefined for any other value. */
  modelOf(value: object): Model | undefined;
  /** The key of an entity, a reference or a plain object; undefined where it has none. */
  keyOf(model: Model, value: object): Key | undefined;
  /** Loads entities into the session's identity map with one statement. The result follows `keys`. */
  load(
    session: Session,
    model: Model,
    keys: readonly Key[],
    options?: { refresh?: boolean },
  ): Promise<(object | undefined)[]>;
  /** The rows of its table that are objects of the model: its subtype, under the global filters that `em` has on. */
  extent(em: EntityManager, model: Model): MaybePromise<Condition>;
}
