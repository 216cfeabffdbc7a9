import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { didYouMean } from '../base/wording.js';
import { everything, nothing, operatorsFor, takesList, type Filter } from './filter.js';
import { holdsForeignKey, refersToKey, type Column, type Field, type Model, type Relation } from './model.js';
import { parseOperand } from './parseOperand.js';
import { isPlainObject } from './values.js';

/** Who wrote a filter decides what it may hold: only a directive has variables, only a client has limits. */
export type FilterOrigin =
  { kind: 'client'; limits: Limits } | { kind: 'code' } | { kind: 'directive'; report: (message: string) => void };

export function parseFilter(model: Model, input: unknown, origin: FilterOrigin): Filter {
  return new FilterParser(model, origin).filter(model, input, model.name, 1);
}

/** A `_can` brings all the rules of its permission into the statement. */
const CONDITIONS_PER_CAN = 5;

const negate = (item: Filter): Filter => ({ kind: 'not', item });
const all = (items: Filter[]): Filter => (items.length === 1 && items[0] ? items[0] : { kind: 'and', items });

class FilterParser {
  #width = 0;

  constructor(
    private readonly root: Model,
    private readonly origin: FilterOrigin,
  ) {}

  filter(model: Model, input: unknown, at: string, depth: number): Filter {
    this.#limit('filterDepth', depth, 'levels');
    this.#width += isPlainObject(input) ? Math.max(Object.keys(input).length, 1) : 0;
    this.#limit('filterWidth', this.#width, 'conditions');
    return this.#entries(input, at, (name, value) => {
      const path = `${at}.${name}`;
      if (name === 'not') return negate(this.filter(model, value, path, depth + 1));
      if (name === 'and' || name === 'or') {
        const items: unknown[] = Array.isArray(value) ? value : [value];
        return { kind: name, items: items.map((item) => this.filter(model, item, path, depth + 1)) };
      }
      const field = model.fields.get(name);
      // An object that is there is not null. On a to-one relation the caller has taken `isNull` already.
      if (!field && name === 'isNull') return this.#flag(value, path) ? nothing : everything;
      if (!field && name === (model.canEntry ?? '_can')) return this.#can(model, value, path);
      if (!field || field.kind === 'computed') {
        const stored = [...model.fields.values()].filter((f) => f.kind !== 'computed').map((f) => f.name);
        throw badInput(`${model.name} has no stored field ${quoted(name)} to filter on.${didYouMean(name, stored)}`);
      }
      if (field.kind === 'relation' && !field.many) return this.#toOne(field, value, path, depth + 1);
      this.#refuseEmpty(value, path);
      if (field.kind === 'relation') return this.#toMany(field, value, path, depth + 1);
      return this.#entries(value, path, (operator, operand) => this.#compare(field, field.column, operator, operand));
    });
  }

  #can(model: Model, action: unknown, at: string): Filter {
    if (this.origin.kind === 'code') throw badInput(`${at} cannot stand in a filter from code. Put it in the rule.`);
    if (!model.exposed) throw badInput(`${at} needs a model, but ${model.name} has no @model type.`);
    if (typeof action !== 'string' || !model.actions.includes(action)) {
      const hint = typeof action === 'string' ? didYouMean(action, model.actions) : '';
      throw badInput(`${at}: ${model.name} has no action ${quoted(action)}.${hint}`);
    }
    this.#width += CONDITIONS_PER_CAN - 1;
    this.#limit('filterWidth', this.#width, `conditions, and each "_can" counts as ${CONDITIONS_PER_CAN}`);
    return { kind: 'can', model, action };
  }

  #entries(input: unknown, at: string, parse: (name: string, value: unknown) => Filter): Filter {
    const items = this.#reporting(() => {
      if (!isPlainObject(input)) throw badInput(`${at} must be an object such as { eq: … }, but is ${quoted(input)}.`);
      return Object.entries(input);
    }, []);
    return all(items.map(([name, value]) => this.#reporting(() => parse(name, value), nothing)));
  }

  #toMany(relation: Relation, input: unknown, at: string, depth: number): Filter {
    return this.#entries(input, at, (name, value) => {
      if (!['some', 'none', 'every'].includes(name)) {
        throw badInput(`${at} is a list and has no ${quoted(name)}.${didYouMean(name, ['some', 'none', 'every'])}`);
      }
      const filter = this.filter(relation.target, value, `${at}.${name}`, depth);
      const some: Filter = { kind: 'some', relation, filter: name === 'every' ? negate(filter) : filter };
      return name === 'some' ? some : negate(some);
    });
  }

  #toOne(relation: Relation, input: unknown, at: string, depth: number): Filter {
    const { target, local, remote } = relation;
    if (!isPlainObject(input)) throw badInput(`${at} must be a filter on ${target.name}, but is ${quoted(input)}.`);
    // In a rule, `author: { eq: "$user.id" }` compares the author's id, which most foreign keys hold themselves.
    const isHeld = refersToKey(remote, target);
    const [id, second] = isHeld ? local : target.key;
    const column = this.origin.kind !== 'client' && holdsForeignKey(relation) && !second ? id : undefined;
    const items: Filter[] = [];
    const nested: Record<string, unknown> = {};
    for (const [name, value] of Object.entries(input)) {
      if (target.fields.has(name)) nested[name] = value;
      else if (name === 'isNull') {
        const present: Filter = { kind: 'some', relation, filter: everything };
        items.push(this.#flag(value, `${at}.isNull`) ? negate(present) : present);
      } else if (column && operatorsFor(column).some((operator) => operator === name)) {
        const filter = this.#compare(relation, column, name, value);
        items.push(isHeld ? filter : { kind: 'some', relation, filter });
      } else nested[name] = value;
    }
    if (items.length === 0 || Object.keys(nested).length > 0) {
      items.push({ kind: 'some', relation, filter: this.filter(target, nested, at, depth) });
    }
    return all(items);
  }

  #compare(field: Field, column: Column, name: string, value: unknown): Filter {
    const at = `${field.model.name}.${field.name}`;
    const operator = operatorsFor(column).find((candidate) => candidate === name);
    if (!operator) throw badInput(`${at} has no operator ${quoted(name)}.${didYouMean(name, operatorsFor(column))}`);
    if (operator === 'isNull') {
      const present: Filter = { kind: 'present', field, column };
      return this.#flag(value, `${at}.isNull`) ? negate(present) : present;
    }
    const comparison = { kind: 'compare', field, column, operator } as const;
    const place = { ...comparison, at: `${at}.${operator}`, origin: this.origin.kind, judged: this.root };
    if (!takesList(operator)) return { ...comparison, operand: parseOperand(value, place) };
    const items: unknown[] = Array.isArray(value) ? value : [value];
    this.#limit('listSize', items.length, 'values in a list');
    const operands = items.map((item) => parseOperand(item, place));
    const [first] = operands;
    if (!Array.isArray(value) && (first?.kind === 'variable' || first?.kind === 'this'))
      return { ...comparison, operand: first };
    if (operands.some(({ kind }) => kind === 'now')) throw badInput(`${place.at} cannot take "$now".`);
    if (operands.some(({ kind }) => kind === 'this')) throw badInput(`${place.at} cannot take "$this" inside a list.`);
    return { ...comparison, operand: { kind: 'list', items: operands } };
  }

  #flag(value: unknown, at: string): boolean {
    if (typeof value !== 'boolean') throw badInput(`${at} must be true or false, but is ${quoted(value)}.`);
    return value;
  }

  /** In a rule, a condition that says nothing is a slip that would match every object. */
  #refuseEmpty(input: unknown, at: string): void {
    if (this.origin.kind !== 'client' && isPlainObject(input) && Object.keys(input).length === 0) {
      throw badInput(`${at} is empty, so it would match every object.`);
    }
  }

  #limit(name: 'filterDepth' | 'filterWidth' | 'listSize', count: number, unit: string): void {
    if (this.origin.kind !== 'client' || count <= this.origin.limits[name]) return;
    throw new GrantlineError('LIMIT_EXCEEDED', `A filter may have at most ${this.origin.limits[name]} ${unit}.`);
  }

  /** A directive's mistakes are all reported; anyone else's first one is thrown. */
  #reporting<T>(parse: () => T, fallback: T): T {
    try {
      return parse();
    } catch (error) {
      if (this.origin.kind !== 'directive' || !(error instanceof GrantlineError)) throw error;
      this.origin.report(error.message);
      return fallback;
    }
  }
}
