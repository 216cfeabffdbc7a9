import type { MaybePromise } from '../base/maybePromise.js';
import { isInSchema, type Comparison, type Filter, type Operand, type Variable } from '../model/filter.js';
import type { Field, Model } from '../model/model.js';
import { isMisspelled, isStorableText, valueText } from '../model/values.js';
import { always, and, never, not, now, or, related, type Condition } from './condition.js';
import type { Viewer } from './viewer.js';

/** Where a reader may see a field or an object. Through it, hidden fields are null and hidden objects absent. */
export interface Visibility {
  field(field: Field): MaybePromise<Condition>;
  model(model: Model): MaybePromise<Condition>;
}

export interface FilterBindings {
  viewer: Viewer | null;
  groupIds?: readonly string[];
  args?: unknown;
  /** Left out for rules, which see all data. */
  visibility?: Visibility;
}

const missing = Symbol('missing variable');

/** Fills in a filter's variables. Returns undefined if one is missing, for the caller to fail closed. */
export async function bindFilter(filter: Filter, bindings: FilterBindings): Promise<Condition | undefined> {
  const { visibility } = bindings;
  let complete = true;

  async function bind(part: Filter): Promise<Condition> {
    switch (part.kind) {
      case 'and':
      case 'or':
        return (part.kind === 'and' ? and : or)(...(await Promise.all(part.items.map(bind))));
      case 'not':
        return not(await bind(part.item));
      case 'present':
        return and(visibility ? await visibility.field(part.field) : always, { kind: 'present', column: part.column });
      case 'some': {
        const { relation } = part;
        if (!visibility) return related(relation, await bind(part.filter));
        const target = and(await visibility.model(relation.target), await bind(part.filter));
        return and(await visibility.field(relation), related(relation, target));
      }
      case 'compare': {
        const condition = compare(part, bindings);
        if (condition === missing) complete = false;
        return condition === missing ? never : and(visibility ? await visibility.field(part.field) : always, condition);
      }
    }
  }

  const condition = await bind(filter);
  return complete ? condition : undefined;
}

function compare(
  { field, column, operator, operand }: Comparison,
  bindings: FilterBindings,
): Condition | typeof missing {
  if (operand.kind === 'now') return { kind: 'compare', column, operator, value: now };
  const takesList = operator === 'in' || operator === 'notIn';
  const values = valuesOf(operand, takesList, bindings).map((value) => storedChoice(field, value));
  if (!values.every((value) => isComparable(value) && !isMisspelled(column.kind, value))) return missing;
  // A value that the column cannot hold equals nothing: the id "abc" owns no row whose owner is an integer.
  const texts = values.map((value) => valueText(column.kind, value)).filter((text) => text !== undefined);
  const [first] = texts;
  if (first !== undefined)
    return { kind: 'compare', column, operator, value: takesList ? texts : first, inSchema: isInSchema(operand) };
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

function valuesOf(operand: Operand, takesList: boolean, bindings: FilterBindings): readonly unknown[] {
  switch (operand.kind) {
    case 'literal':
      return [operand.text];
    case 'list':
      return operand.items.flatMap((item) => valuesOf(item, false, bindings));
    case 'groups':
      return bindings.groupIds ?? [];
    case 'variable': {
      const value = lookUp(operand, bindings);
      return takesList && Array.isArray(value) ? value : [value];
    }
    case 'now':
      return [undefined];
  }
}

function lookUp({ root, path }: Variable, { viewer, args }: FilterBindings): unknown {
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
