import { isDeepStrictEqual } from 'node:util';
import { getNamedType, isInputObjectType, type GraphQLInputObjectType, type GraphQLInputType } from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Rule } from '../../policy/permission.js';
import type { Blueprint } from '../Blueprint.js';
import { inRunningOrder, type Guards } from '../schema/Guards.js';
import { typesOf, type AnyField } from '../schema/typesOf.js';

interface Slot {
  name: string;
  type: GraphQLInputType;
  defaultValue: unknown;
}

/** Finds the guards of the arguments and input fields that a call supplies. */
export class InputGuards {
  readonly #guards: Guards['inputs'];
  /** The input types with a guard in them, at any depth. */
  readonly #guarded = new Set<GraphQLInputObjectType>();

  constructor({ guards, unguarded }: Blueprint) {
    this.#guards = guards.inputs;
    const holders = new Map<GraphQLInputObjectType, GraphQLInputObjectType[]>();
    for (const type of typesOf(unguarded).filter(isInputObjectType)) {
      for (const field of Object.values(type.getFields())) {
        const inner = getNamedType(field.type);
        if (isInputObjectType(inner)) remember(holders, inner, () => []).push(type);
        if (this.#guards.has(`${type.name}.${field.name}`)) this.#guarded.add(type);
      }
    }
    for (const type of this.#guarded) for (const holder of holders.get(type) ?? []) this.#guarded.add(holder);
  }

  /** Undefined for a field whose arguments hold no guard. */
  of(coordinate: string, { args }: AnyField): ((values: object) => Rule[]) | undefined {
    const at = (name: string) => `${coordinate}(${name}:)`;
    if (!args.some(({ name, type }) => this.#guards.has(at(name)) || this.#inner(type))) return undefined;
    return (values) => inRunningOrder([...this.#collect(args, values, at, new Set())]);
  }

  #collect(slots: readonly Slot[], values: object, at: (name: string) => string, found: Set<Rule>): Set<Rule> {
    for (const { name, type, defaultValue } of slots) {
      const value: unknown = Object.hasOwn(values, name) ? Reflect.get(values, name) : undefined;
      // The default is what everyone gets without asking. Null is a value like any other.
      if (value === undefined || isDeepStrictEqual(value, defaultValue)) continue;
      for (const rule of this.#guards.get(at(name)) ?? []) found.add(rule);
      const inner = this.#inner(type);
      if (!inner) continue;
      for (const item of [value].flat(Infinity)) {
        if (item) this.#collect(Object.values(inner.getFields()), item, (field) => `${inner.name}.${field}`, found);
      }
    }
    return found;
  }

  #inner(type: GraphQLInputType): GraphQLInputObjectType | undefined {
    const named = getNamedType(type);
    return isInputObjectType(named) && this.#guarded.has(named) ? named : undefined;
  }
}
