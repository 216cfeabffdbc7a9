import type { MaybePromise } from '../base/maybePromise.js';
import {
  isInSchema,
  takesList,
  type Can,
  type Comparison,
  type Filter,
  type Operand,
  type Variable,
} from '../model/filter.js';
import type { Field, Model } from '../model/model.js';
import { isMisspelled, isStorableText, searchMistake, valueText } from '../model/values.js';
import { CodeError } from './code.js';
import { always, and, never, not, now, or, outer, related, type Condition } from './condition.js';
import type { Viewer } from './viewer.js';

/** Where a reader may see a field or an object. Through it, hidden fields are null and hidden objects absent. */
export interface Visibility {
  field(field: Field): MaybePromise<Condition>;
  model(model: Model): MaybePromise<Condition>;
  /** Where the reader holds this action, among the objects that they may see. */
  can(model: Model, action: string): MaybePromise<Condition>;
}

export interface FilterBindings<C extends Can = Can> {
  viewer: Viewer | null;
  groupIds?: readonly string[];
  args?: unknown;
  /** Left out for rules, which see all data. */
  visibility?: Visibility;
  /** The rows of a related model that count at a place in the filter. By default all do. */
  counted?(model: Model, negated: boolean): MaybePromise<Condition>;
  /** What a `_can` stands for, where that is not the reader's own permission. */
  can?(entry: C): MaybePromise<Condition>;
}

/** Where a reader may learn a field's stored value. A foreign key to a hidden object is as hidden as that object. */
export async function valueVisible(
  visibility: Visibility,
  { field, column }: Pick<Comparison, 'field' | 'column'>,
): Promise<Condition> {
  if (field.kind !== 'relation') return visibility.field(field);
  // The target's own key is compared behind a `some`, which has hidden all that it must.
  if (field.target.key.includes(column)) return always;
  const readable = await visibility.field(field);
  const target = await visibility.model(field.target);
  return target === always ? readable : and(readable, related(field, target));
}

const missing = Symbol('missing variable');

/** Fills in a filter's variables. Returns undefined if one is missing, for the caller to fail closed. */
export async function bindFilter<C extends Can>(
  filter: Filter<C>,
  bindings: FilterBindings<C>,
): Promise<Condition | undefined> {
  const { visibility } = bindings;
  let complete = true;

  /** `levels` counts the relations between the filter's own object and this part. */
  async function bind(part: Filter, levels: number, negated = false): Promise<Condition> {
    switch (part.kind) {
      case 'and':
      case 'or':
        return (part.kind === 'and' ? and : or)(
          ...(await Promise.all(part.items.map((item) => bind(item, levels, negated)))),
        );
      case 'not':
        return not(await bind(part.item, levels, !negated));
      case 'present':
        return and(visibility ? await visibility.field(part.field) : always, { kind: 'present', column: part.column });
      case 'some': {
        const { relation } = part;
        const inner = await bind(part.filter, levels + 1, negated);
        // A rule's permission leaves out hidden objects itself, and a second copy at each level would double the statement.
        const isAsked = part.filter.kind === 'can' && bindings.can;
        const seen = isAsked
          ? always
          : (visibility?.model(relation.target) ?? bindings.counted?.(relation.target, negated));
        const target = and((await seen) ?? always, inner);
        return and((await visibility?.field(relation)) ?? always, related(relation, target));
      }
      case 'can': {
        const held = bindings.can?.(part as C) ?? visibility?.can(part.model, part.action);
        if (!held) throw new Error('A filter holds "_can", but nobody was named to ask.');
        return held;
      }
      case 'compare': {
        const { operand } = part;
        const condition = compare(part, bindings, levels);
        if (condition === missing) complete = false;
        if (condition === missing || !visibility) return condition === missing ? never : condition;
        const other = operand.kind === 'this' ? outer(levels, await bind(operand.reads, 0)) : always;
        return and(await valueVisible(visibility, part), other, condition);
      }
    }
  }

  const condition = await bind(filter, 0);
  return complete ? condition : undefined;
}

type Values = Pick<FilterBindings, 'viewer' | 'groupIds' | 'args'>;

function compare(comparison: Comparison, bindings: Values, levels: number): Condition | typeof missing {
  const { field, column, operator, operand } = comparison;
  const compared = { kind: 'compare', column, operator, inSchema: isInSchema(operand) } as const;
  if (operand.kind === 'now') return { ...compared, value: now };
  if (operand.kind === 'literal') return { ...compared, value: operand.text };
  if (operand.kind === 'this') return { ...compared, value: undefined, stored: { ...operand, levels } };

  const isList = takesList(operator);
  const values = valuesOf(operand, isList, bindings).map((value) => storedChoice(field, value));
  if (column.kind === 'json') {
    const text = values[0] === null ? undefined : valueText('json', values[0]);
    return text === undefined ? missing : { ...compared, value: text };
  }
  if (column.array && !isList && operand.kind === 'variable' && operand.root === 'user' && Array.isArray(values[0])) {
    const [at, claim] = [`${field.model.name}.${field.name}`, `"$user.${operand.path.join('.')}"`];
    throw new CodeError(`${at}.contains takes one value, but ${claim} is a list. Write "overlaps" to match any of it.`);
  }
  if (!values.every((value) => isComparable(value) && !isMisspelled(column.kind, value))) return missing;
  // A value that the column cannot hold equals nothing: the id "abc" owns no row whose owner is an integer.
  const texts = values.map((value) => valueText(column.kind, value)).filter((text) => text !== undefined);
  const [first] = texts;
  if (first !== undefined && operator === 'search' && searchMistake(first)) return missing;
  if (first !== undefined) return { ...compared, value: isList ? texts : first };
  if (operator === 'ne' || operator === 'notIn') return { kind: 'present', column };
  return operator === 'eq' || operator === 'in' || column.array ? never : missing;
}

/** A claim may name an enum's value as clients do. */
function storedChoice(field: Field, value: unknown): unknown {
  const choices = field.kind === 'scalar' ? field.choices : undefined;
  if (!choices || choices.some((choice) => String(choice.value) === String(value))) return value;
  return choices.find(({ name }) => name === value)?.value ?? value;
}

function isComparable(value: unknown): boolean {
  if (typeof value === 'string') return isStorableText(value);
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value === 'boolean' || typeof value === 'bigint' || value instanceof Date;
}

function valuesOf(operand: Operand, isList: boolean, bindings: Values): readonly unknown[] {
  switch (operand.kind) {
    case 'literal':
      return [operand.text];
    case 'list':
      return operand.items.flatMap((item) => valuesOf(item, false, bindings));
    case 'groups':
      return bindings.groupIds ?? [];
    case 'variable': {
      const value = variableValue(operand, bindings);
      return isList && Array.isArray(value) ? value : [value];
    }
    case 'now':
    case 'this':
      return [undefined];
  }
}

export function variableValue({ root, path }: Variable, { viewer, args }: Values): unknown {
  if (root === 'args') return path.reduce(ownProperty, args);
  const name = path.join('.');
  if (name === 'id') return viewer?.id;
  // A claim's name may itself hold dots, as namespaced claims do.
  return ownProperty(viewer?.claims, name) ?? path.reduce<unknown>(ownProperty, viewer?.claims);
}

function ownProperty(holder: unknown, name: string): unknown {
  return typeof holder === 'object' && holder !== null && Object.hasOwn(holder, name)
    ? Reflect.get(holder, name)
    : undefined;
}
