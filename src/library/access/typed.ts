import type { EntityClass, EntityManager, FilterQuery } from '@mikro-orm/postgresql';
import type { MaybePromise } from '../../base/maybePromise.js';
import type { Listing } from '../../graphql/execution/Listed.js';
import { batchCheck, check, handler, scope } from '../../policy/code.js';
import type { BatchCheck, Check, Handler, Scope, ScopeInput } from '../../policy/code.js';
import type { GroupTotals, Totals } from '../../reads/readTotals.js';
import type { Access, TrustedAccess } from './Access.js';
import type { AggregateArguments, GroupArguments, ListArguments } from './accessReads.js';
import type { TrustedPowers } from './trustedAccess.js';

/** What `grantline types` says of a schema. */
export interface SchemaTypes {
  /** Each with the name of its model. */
  permissions: object;
  models: Record<string, ModelTypes>;
  /** What a check gets, by the name of a model or the coordinate of a field. */
  subjects: Record<string, { object: unknown; args: unknown }>;
}

interface ModelTypes {
  app: string;
  label: string;
  action: string;
  entity: object;
  /** As `access.list` gives it. */
  node: object;
  filter: object;
  /** `never` where the model cannot be written. */
  create: object;
  update: object;
}

type PermissionOf<S extends SchemaTypes> = keyof S['permissions'] & string;
type ModelName<S extends SchemaTypes> = keyof S['models'] & string;
type EntityFor<S extends SchemaTypes, P extends PermissionOf<S>> = S['models'][S['permissions'][P] & string]['entity'];
type Filtered<Arguments, Model extends ModelTypes> = Omit<Arguments, 'where'> & { where?: Model['filter'] | null };

interface Narrowed<S extends SchemaTypes> {
  can(permission: PermissionOf<S>, ...object: [object?: unknown]): Promise<boolean>;
  require(permission: PermissionOf<S>, ...object: [object?: unknown]): Promise<void>;
  filter<P extends PermissionOf<S>>(permission: P): Promise<FilterQuery<EntityFor<S, P>>>;
  entity<M extends ModelName<S>>(model: M): EntityClass<S['models'][M]['entity']>;
  list<M extends ModelName<S>>(
    model: M,
    args?: Filtered<ListArguments, S['models'][M]>,
  ): Promise<Listing<S['models'][M]['node']>>;
  aggregate<M extends ModelName<S>>(model: M, args: Filtered<GroupArguments, S['models'][M]>): Promise<GroupTotals[]>;
  aggregate<M extends ModelName<S>>(model: M, args?: Filtered<AggregateArguments, S['models'][M]>): Promise<Totals>;
  create<M extends ModelName<S>>(model: M, input: S['models'][M]['create']): Promise<S['models'][M]['entity']>;
  update<M extends ModelName<S>>(
    model: M,
    id: unknown,
    input: S['models'][M]['update'],
    options?: { expect?: S['models'][M]['filter'] },
  ): Promise<S['models'][M]['entity']>;
  delete<M extends ModelName<S>>(model: M, id: unknown, options?: { expect?: S['models'][M]['filter'] }): Promise<void>;
  trusted(): TypedAccess<S> & Omit<TrustedPowers, keyof Access>;
}

/** `Access` that takes only the names and inputs of one schema. */
export type TypedAccess<S extends SchemaTypes> = Omit<Access, keyof Narrowed<S>> & Narrowed<S>;

export interface TypedContext<S extends SchemaTypes> {
  em: EntityManager;
  access: TypedAccess<S>;
}

interface CodeInput<S extends SchemaTypes, Context> extends Omit<ScopeInput<Context>, 'permission' | 'can'> {
  permission: PermissionOf<S> | undefined;
  can: (permission: PermissionOf<S>, object?: unknown) => Promise<boolean>;
}

/** TypeScript lets a function return more properties than its type has, so they are looked for. A scope has no `_can`. */
type UnknownNames<Given, Wanted> = unknown extends Wanted
  ? never
  : [Wanted] extends [Given]
    ? never
    : Given extends readonly (infer Item)[]
      ? UnknownNames<Item, Wanted extends readonly (infer Each)[] ? Each : never>
      : Given extends Date | string | number | bigint | boolean | null | undefined
        ? never
        : {
            [Name in keyof Given]-?: Name extends Exclude<keyof Wanted, '_can'>
              ? UnknownNames<Given[Name], Exclude<Wanted[Name], null | undefined>>
              : Name;
          }[keyof Given];

type NoneOf<Names> = [Names] extends [never] ? unknown : { unknownInFilter: Names };

type Options = Parameters<typeof scope>[1];
type Subject<S extends SchemaTypes> = keyof S['subjects'] & string;
type Many<Of extends SchemaTypes['subjects'][string]> = { objects: readonly Of['object'][]; args: Of['args'] };
type Pattern<S extends SchemaTypes> = S['models'][ModelName<S>]['action'] | PermissionOf<S> | `${string}*${string}`;

/** The first argument of a scope or check names what it is about. That gives its types, and is not used otherwise. */
export interface Typed<S extends SchemaTypes, Context> {
  scope(run: (input: CodeInput<S, Context>) => MaybePromise<boolean>, options?: Options): Scope;
  scope<M extends ModelName<S>, const Result extends MaybePromise<boolean | S['models'][M]['filter']>>(
    model: M,
    run: ((input: CodeInput<S, Context>) => Result) & NoneOf<UnknownNames<Awaited<Result>, S['models'][M]['filter']>>,
    options?: Options,
  ): Scope;
  check(run: (input: CodeInput<S, Context>) => MaybePromise<boolean>, options?: Options): Check;
  check<On extends Subject<S>>(
    on: On,
    run: (input: CodeInput<S, Context> & S['subjects'][On]) => MaybePromise<boolean>,
    options?: Options,
  ): Check;
  batchCheck<On extends Subject<S>>(
    on: On,
    run: (input: CodeInput<S, Context> & Many<S['subjects'][On]>) => MaybePromise<readonly boolean[]>,
    options?: Options,
  ): BatchCheck;
  handler(
    definition: Pick<Handler, 'name' | 'allow'> & {
      model?: ModelName<S> | S['models'][ModelName<S>]['label'];
      app?: S['models'][ModelName<S>]['app'];
      includes?: readonly Pattern<S>[];
      excludes?: readonly Pattern<S>[];
    },
  ): Handler;
  /** The same object, for where `grantline.access` or `grantline.trusted` gave it. */
  access(given: TrustedAccess): ReturnType<Narrowed<S>['trusted']>;
  access(given: Access): TypedAccess<S>;
}

/** `scope`, `check`, `batchCheck`, `handler` and `access`, held to the `Schema` that `grantline types` has written. */
export function typed<S extends SchemaTypes, Context = TypedContext<S>>(): Typed<S, Context> {
  const about =
    <Given extends unknown[]>(make: (...given: Given) => unknown) =>
    (...given: unknown[]) =>
      make(...((typeof given[0] === 'string' ? given.slice(1) : given) as Given));
  const functions = { scope: about(scope), check: about(check), batchCheck: about(batchCheck) };
  return { ...functions, handler, access: (given: unknown) => given } as Typed<S, Context>;
}
