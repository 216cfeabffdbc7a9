import type { GraphQLObjectType } from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Blueprint } from '../Blueprint.js';
import { generatedOperationAt, resolverOf, type ResolverFacts } from '../describe/meta/resolverOf.js';
import { totalsTypesOf } from '../schema/generated/listNames.js';
import { isBuiltIn } from '../schema/readGuards.js';
import { rootKindOf, type AnyField } from '../schema/typesOf.js';
import { rulesText } from './grounds.js';

/** What every entry for one field of the schema has in common. */
export interface FieldFacts {
  readonly coordinate: string;
  readonly resolver: ResolverFacts;
  /** What lets a viewer through, where neither a guard of the field nor a rule on its object has a say. */
  readonly openBy: string;
  readonly isWrite: boolean;
  /** Whether any of its statements may tell of hidden data: a write, for one, leaves out the columns that stay the same. */
  readonly secretive: boolean;
}

const known = new WeakMap<AnyField, FieldFacts>();

/** Takes a field of the unguarded schema. */
export function fieldFacts(blueprint: Blueprint, type: GraphQLObjectType, field: AnyField): FieldFacts {
  return remember(known, field, () => {
    const { engine, directives, guards, generated, unguarded } = blueprint;
    const { policy } = engine;
    const operation = generatedOperationAt(blueprint, type.name, field.name);
    const partOf = (...parts: ('connection' | 'edge' | 'permissions')[]) =>
      [...generated].find(([, names]) => parts.some((part) => names[part] === type.name))?.[0];
    const model =
      operation?.model ??
      partOf('connection', 'edge') ??
      [...generated].find(([, { totals }]) => totalsTypesOf(totals).includes(type.name))?.[0];
    const permission = model && policy.of(model, operation?.action ?? 'view');
    const [open] = [field, type].flatMap((element) => directives.on(element, 'public'));
    const ofType = guards.types.get(type.name)?.map(({ directive }) => directive);
    const mutates = rootKindOf(unguarded, type) === 'mutation';
    return {
      coordinate: `${type.name}.${field.name}`,
      resolver: resolverOf(blueprint, type, field),
      openBy: permission ? rulesText(permission) : (ofType?.join(' ') ?? open?.text ?? 'no guard'),
      isWrite: mutates && operation !== undefined,
      secretive:
        mutates ||
        (isBuiltIn(field, directives) && !policy.modelOfType(type.name)) ||
        partOf('permissions') !== undefined,
    };
  });
}
