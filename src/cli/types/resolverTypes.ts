import {
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
  isScalarType,
  isSpecifiedScalarType,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLType,
} from 'graphql';
import type { Blueprint } from '../../graphql/Blueprint.js';
import type { Element } from '../../graphql/schema/DirectiveReader.js';
import { OWN_SOURCE } from '../../graphql/schema/locate.js';
import { rootKindOf, typesOf } from '../../graphql/schema/typesOf.js';
import { block, inline, nameOf, quote, union } from './typeText.js';

type Field = GraphQLField<unknown, unknown>;

/** By usual name: what a resolver gets, and what it may return. */
const scalars: Record<string, [argument: string, result: string]> = {
  String: ['string', 'string'],
  ID: ['string', 'string | number'],
  Int: ['number', 'number'],
  Float: ['number', 'number'],
  Boolean: ['boolean', 'boolean'],
  DateTime: ['globalThis.Date', 'globalThis.Date | string'],
  Date: ['string', 'globalThis.Date | string'],
  Decimal: ['string', 'string | number | bigint'],
  BigInt: ['string', 'string | number | bigint'],
  UUID: ['string', 'string'],
};

export const resolverHelpers = (context: string) => `type $Soon<Value> = Value | globalThis.PromiseLike<Value>;
type $Resolver<Parent, Args, Result> = (parent: Parent, args: Args, context: ${context}, info: $Info) => $Soon<Result>;
/** An entity, a reference, or a plain object with the key. */
type $Object<Entity extends object> = globalThis.Partial<Entity> | $orm.Ref<Entity> | { _id: string };
type $Subscription<Args, Result> = {
  subscribe: $Resolver<unknown, Args, globalThis.AsyncIterable<unknown>>;
  resolve?(event: unknown, args: Args, context: ${context}, info: $Info): $Soon<Result>;
};`;

/** Writes the types that come from GraphQL: resolvers, and the inputs, enums and plain objects that they use. */
export class ResolverTypes {
  readonly #used = new Set<GraphQLNamedType>();

  /** `declared` has the names that the file defines already. */
  constructor(
    private readonly blueprint: Blueprint,
    private readonly declared: ReadonlySet<string>,
  ) {}

  /** The members of the map of resolvers. */
  resolvers(): string[] {
    return typesOf(this.blueprint.unguarded).flatMap((type) => {
      const members = this.#membersOf(type);
      if (isScalarType(type) && this.#isUsers(type)) return `${type.name}?: $Scalar`;
      return members.length > 0 ? `${type.name}?: ${block(members)}` : [];
    });
  }

  /** What a check on a field gets, for the fields that take arguments. */
  subjects(): string[] {
    return typesOf(this.blueprint.unguarded)
      .filter(isObjectType)
      .flatMap((type) =>
        Object.values(type.getFields())
          .filter((field) => this.#isUsers(field) && field.args.length > 0)
          .map(
            (field) => `'${type.name}.${field.name}': { object: ${this.#parent(type)}; args: ${this.#args(field)} }`,
          ),
      );
  }

  /** Call it last: it defines the types that the others have named. */
  definitions(): string[] {
    const texts: string[] = [];
    // The set grows meanwhile.
    for (const type of this.#used) {
      const name = nameOf(type);
      if (isEnumType(type))
        texts.push(`export type ${name} = ${union(type.getValues().map(({ value }) => quote(value)))};`);
      if (isInputObjectType(type)) {
        texts.push(
          `export interface ${name} ${block(Object.values(type.getFields()).map((field) => this.#input(field)))}`,
        );
      } else if (isObjectType(type)) {
        const members = Object.values(type.getFields()).map(
          (field) => `${field.name}${isNonNullType(field.type) ? '' : '?'}: ${this.#text(field.type, 'parent')}`,
        );
        texts.push(`export interface ${name} ${block(members)}`);
      }
    }
    return texts;
  }

  #membersOf(type: GraphQLNamedType): string[] {
    if (isEnumType(type)) return this.#isUsers(type) ? type.getValues().map(({ name }) => `${name}?: unknown`) : [];
    if (isAbstractType(type)) {
      const names = union(this.blueprint.unguarded.getPossibleTypes(type).map(({ name }) => quote(name)));
      return this.#isUsers(type)
        ? [`__resolveType?(value: unknown, context: unknown, info: $Info): $Soon<${names} | undefined>`]
        : [];
    }
    if (!isObjectType(type)) return [];
    const root = rootKindOf(this.blueprint.unguarded, type);
    const generated = [...this.blueprint.generated].flatMap(([model, { operations }]) =>
      model.builtin ? [] : Object.values(operations),
    );
    const fields = Object.values(type.getFields())
      .filter((field) => this.#isUsers(field) || (root && generated.includes(field.name)))
      .map((field) => {
        const rest = `${this.#args(field)}, ${this.#text(field.type, 'result')}`;
        return `${field.name}?: ${root === 'subscription' ? `$Subscription<${rest}>` : `$Resolver<${this.#parent(type)}, ${rest}>`}`;
      });
    const isTypeOf = '__isTypeOf?(value: unknown, context: unknown, info: $Info): $Soon<boolean>';
    return this.#isUsers(type) && !root && !this.#isModel(type) ? [...fields, isTypeOf] : fields;
  }

  #isUsers(element: Element): boolean {
    return this.blueprint.directives.locate(element.astNode)?.startsWith(OWN_SOURCE) === false;
  }

  #isModel({ name }: GraphQLNamedType): boolean {
    return this.blueprint.engine.policy.modelOfType(name) !== undefined;
  }

  #parent(type: GraphQLObjectType): string {
    return rootKindOf(this.blueprint.unguarded, type) ? 'unknown' : this.#named(type, 'parent');
  }

  #args({ args }: Field): string {
    return args.length === 0 ? 'object' : inline(args.map((argument) => this.#input(argument)));
  }

  #input({ name, type, defaultValue }: GraphQLInputField): string {
    return `${name}${isNonNullType(type) || defaultValue !== undefined ? '' : '?'}: ${this.#text(type, 'argument')}`;
  }

  #text(type: GraphQLType, use: Use): string {
    const inner = isNonNullType(type) ? type.ofType : type;
    const text = isListType(inner)
      ? listOf(this.#text(inner.ofType, use), use)
      : this.#named(inner as GraphQLNamedType, use);
    return isNonNullType(type) ? text : `${text} | null${use === 'result' ? ' | undefined' : ''}`;
  }

  #named(type: GraphQLNamedType, use: Use): string {
    const { unguarded, names } = this.blueprint;
    if (isScalarType(type)) {
      const isOurs = (usual: string) =>
        (isSpecifiedScalarType(type) ? usual : (names.renamed[usual] ?? usual)) === type.name;
      const [, known] = Object.entries(scalars).find(([usual]) => isOurs(usual) && !this.#isUsers(type)) ?? [];
      return known?.[use === 'argument' ? 0 : 1] ?? 'unknown';
    }
    if (isAbstractType(type)) {
      const members = unguarded.getPossibleTypes(type).map((member) => this.#named(member, use));
      return use === 'result' ? `(${union(members)}) & { __typename?: string }` : union(members);
    }
    if (this.#isModel(type)) return use === 'result' ? `$Object<${nameOf(type)}>` : nameOf(type);
    // A connection, a batch or another of Grantline's own types.
    if (isObjectType(type) && !this.#isUsers(type)) return 'object';
    if (!this.declared.has(type.name)) this.#used.add(type);
    // Its other fields may have resolvers.
    return isObjectType(type) && use === 'result' ? `globalThis.Partial<${nameOf(type)}>` : nameOf(type);
  }
}

type Use = 'argument' | 'parent' | 'result';

function listOf(item: string, use: Use): string {
  if (use === 'result') return `globalThis.Iterable<$Soon<${item}>>`;
  return item.includes(' ') ? `(${item})[]` : `${item}[]`;
}
