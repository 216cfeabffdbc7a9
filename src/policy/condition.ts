import type { Comparison } from '../model/filter.js';
import type { Column, Model, Relation } from '../model/model.js';
import type { Groups } from './facts.js';

export interface Holder {
  /** Undefined to count only the grants of the groups. */
  readonly userId: string | undefined;
  readonly groupIds: Groups;
  /** Only grants that last this long count. Undefined means now; `infinity` means for good. */
  readonly until: string | undefined;
}

/** One permission of a walk along relations. It holds where `gate` does and `base` or a step leads to one that holds. */
export interface ReachNode {
  readonly model: Model;
  readonly gate: Condition;
  readonly base: Condition;
  readonly steps: readonly ReachStep[];
  /** Set where one step is not enough. The rest then only finds the candidates, and this decides on them. */
  readonly exactly: Condition | undefined;
}

/** From a row that meets `condition`, along relations to rows that meet theirs, to the permission with the index `to`. */
export interface ReachStep {
  readonly condition: Condition;
  readonly hops: readonly { readonly relation: Relation; readonly condition: Condition }[];
  readonly to: number;
}

/** A column of the row that `relations` lead to, from the row that lies `levels` of `related` further out. */
export interface StoredValue {
  /** That of the row further out. */
  readonly model: Model;
  readonly levels: number;
  readonly relations: readonly Relation[];
  readonly column: Column;
}

export const now = Symbol('now');

/** What must be true of a row, with all that is known of the viewer folded in. It has two truth values. */
export type Condition =
  | { readonly kind: 'constant'; readonly value: boolean }
  | { readonly kind: 'and' | 'or'; readonly items: readonly Condition[] }
  | { readonly kind: 'not'; readonly item: Condition }
  | { readonly kind: 'present'; readonly column: Column }
  | {
      readonly kind: 'compare';
      readonly column: Column;
      readonly operator: Comparison['operator'];
      readonly value: string | readonly string[] | typeof now | undefined;
      /** In place of `value`. */
      readonly stored?: StoredValue;
      /** The value is the same for every request. */
      readonly inSchema?: boolean;
    }
  | { readonly kind: 'related'; readonly relation: Relation; readonly condition: Condition }
  /** The condition holds of the row that lies this many levels of `related` further out. */
  | { readonly kind: 'outer'; readonly levels: number; readonly condition: Condition }
  /** A grant on the row gives one of these actions. */
  | { readonly kind: 'granted'; readonly model: Model; readonly actions: readonly string[]; readonly holder: Holder }
  | { readonly kind: 'reach'; readonly nodes: readonly ReachNode[]; readonly start: number }
  /** Within a `reach`: its permission with this index holds on the row. */
  | { readonly kind: 'reached'; readonly node: number }
  /** The keys that an entity's own global filters let through, as SQL from the ORM. */
  | { readonly kind: 'keyIn'; readonly model: Model; readonly subquery: string };

export const always: Condition = { kind: 'constant', value: true };
export const never: Condition = { kind: 'constant', value: false };

export function constant(value: boolean): Condition {
  return value ? always : never;
}

function combine(
  kind: 'and' | 'or',
  conditions: readonly Condition[],
  neutral: Condition,
  decisive: Condition,
): Condition {
  if (conditions.includes(decisive)) return decisive;
  const flat = conditions.flatMap((item) => (item === neutral ? [] : item.kind === kind ? item.items : item));
  const distinct = flat.length > 1 ? [...new Set(flat)] : flat;
  const items = kind === 'or' ? withGrantsJoined(distinct) : distinct;
  return items.length > 1 ? { kind, items } : (items[0] ?? neutral);
}

/** Where one action implies another, one look-up finds a grant of either. */
function withGrantsJoined(alternatives: readonly Condition[]): Condition[] {
  const joined: Condition[] = [];
  for (const item of alternatives) {
    const index = item.kind === 'granted' ? joined.findIndex((earlier) => looksUpAlike(earlier, item)) : -1;
    const earlier = joined[index];
    if (earlier?.kind !== 'granted' || item.kind !== 'granted') joined.push(item);
    else joined[index] = { ...earlier, actions: [...new Set([...earlier.actions, ...item.actions])] };
  }
  return joined;
}

function looksUpAlike(one: Condition, { model, holder }: Extract<Condition, { kind: 'granted' }>): boolean {
  if (one.kind !== 'granted' || one.model !== model) return false;
  const { userId, groupIds, until } = one.holder;
  return userId === holder.userId && groupIds === holder.groupIds && until === holder.until;
}

export function and(...conditions: Condition[]): Condition {
  return combine('and', conditions, always, never);
}

export function or(...conditions: Condition[]): Condition {
  return combine('or', conditions, never, always);
}

export function not(item: Condition): Condition {
  if (item.kind === 'constant') return constant(!item.value);
  return item.kind === 'not' ? item.item : { kind: 'not', item };
}

/** The rows of a shared table that are of the model's own type. */
export function subtypeOf({ discriminator }: Model): Condition {
  return discriminator
    ? { kind: 'compare', column: discriminator.column, operator: 'in', value: discriminator.values }
    : always;
}

export function related(relation: Relation, condition: Condition): Condition {
  return condition === never ? never : { kind: 'related', relation, condition };
}

export function outer(levels: number, condition: Condition): Condition {
  return levels === 0 || condition.kind === 'constant' ? condition : { kind: 'outer', levels, condition };
}

export function partsOf(condition: Condition): readonly Condition[] {
  return condition.kind === 'and' ? condition.items : [condition];
}

/** Whether it reads a row that a relation has led from, and so means nothing without it. */
export function readsOutward(condition: Condition, within = 0): boolean {
  if ('items' in condition) return condition.items.some((item) => readsOutward(item, within));
  switch (condition.kind) {
    case 'not':
      return readsOutward(condition.item, within);
    case 'related':
      return readsOutward(condition.condition, within + 1);
    case 'outer':
      return condition.levels > within || readsOutward(condition.condition, within - condition.levels);
    case 'compare':
      return (condition.stored?.levels ?? 0) > within;
    default:
      return false;
  }
}

/** Whether the row’s own columns settle it. */
export function isOnRow(condition: Condition): boolean {
  if ('items' in condition) return condition.items.every(isOnRow);
  return condition.kind === 'not'
    ? isOnRow(condition.item)
    : ['constant', 'present', 'compare'].includes(condition.kind);
}
