import type { EntityMetadata } from '@mikro-orm/postgresql';
import type { Field, Model } from '../../model/model.js';
import type { Binding } from '../entities/Binding.js';

/** A model while it is being read. Models refer to each other, so they are made first and filled in afterwards. */
export interface ModelOutline {
  readonly model: { -readonly [Name in keyof Model]: Model[Name] };
  readonly fields: Map<string, Field>;
  readonly entity: EntityMetadata;
  /** Undefined for an entity without a `@model` type. */
  readonly binding: Binding | undefined;
}
