import { Reference, ScalarReference, Utils, wrap } from '@mikro-orm/postgresql';
import { defaultFieldResolver, type GraphQLFieldResolver } from 'graphql';
import { notFound } from '../../base/errors.js';
import { andThen, fromUserCode, type MaybePromise } from '../../base/maybePromise.js';
import type { Model } from '../../model/model.js';
import { isPlainObject } from '../../model/values.js';
import type { Row } from '../../reads/Row.js';
import { rowOf, type Call, type Resolve } from './Resolve.js';

type UserResolver = GraphQLFieldResolver<unknown, unknown>;

/** Calls a supplied resolver, or reads the property. On a model's field its parent is the entity, never the row. */
export function userResolver(supplied: UserResolver | undefined, model: Model | undefined): Resolve {
  const resolve = supplied ?? defaultFieldResolver;
  const run = ({ args, context, info }: Call, parent: unknown) => fromUserCode(resolve(parent, args, context, info));
  if (!model) return (call) => run(call, call.parent);
  return (call) => {
    const row = rowOf(call.parent);
    const has = (source: object) => supplied !== undefined || call.info.fieldName in source;
    const value = andThen(parentFor(call, row, has), (parent) => run(call, parent));
    return supplied ? value : andThen(value, (read) => (read instanceof ScalarReference ? read.load() : read));
  };
}

/** What the resolver above returned, unless that was no more than a key. */
function parentFor({ operation }: Call, row: Row, has: (source: object) => boolean): MaybePromise<object> {
  const { source, model } = row;
  if (source && !isOnlyKey(model, source) && has(source)) return source;
  return operation.judge.objects.entity(model, row.key).then((entity) => {
    if (!entity) throw notFound(model);
    return entity;
  });
}

function isOnlyKey(model: Model, source: object): boolean {
  if (Utils.isEntity(source, true)) return !wrap(Reference.unwrapReference(source)).isInitialized();
  if (!isPlainObject(source)) return false;
  return Object.keys(source).every((name) => {
    const field = model.fields.get(name);
    return (
      name === '__typename' || name === '_id' || (field !== undefined && field.kind !== 'computed' && field.primary)
    );
  });
}
