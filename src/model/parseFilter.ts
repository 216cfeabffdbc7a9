import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { didYouMean } from '../base/wording.js';
import { everything, operatorsFor, type Filter, type Operand } from './filter.js';
import { holdsForeignKey, refersToKey, type Column, type Field, type Model, type Relation } from './model.js';
import { expectation, isInstantKind, isPlainObject, valueText } from './values.js';

/** Who wrote a filter decides what it may hold: only a directive has variables, only a client has limits. */
export type FilterOrigin =
  { kind: 'client'; limits: Limits } | { kind: 'code' } | { kind: 'directive'; report: (message: string) => void };

export function parseFilter(model: Model, input: unknown, origin: FilterOrigin): Filter {
  return new FilterParser(origin).filter(model, input, model.name, 1);
}

const nothing: Filter = { kind: 'or', items: [] };
const negate = (item: Filter): Filter => ({ kind: 'not', item });
const all = (items: Filter[]): Filter => (items.length === 1 && items[0] ? items[0] : { kind: 'and', items });

class FilterParser {
  #width = 0;

  constructor(private readonly origin: FilterOrigin) {}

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
    const one = (item: unknown) => this.#operand(field, column, item, `${at}.${operator}`);
    if (operator !== 'in' && operator !== 'notIn')
      return { kind: 'compare', field, column, operator, operand: one(value) };
    const items: unknown[] = Array.isArray(value) ? value : [value];
    this.#limit('listSize', items.length, 'values in a list');
    const operands = items.map(one);
    const [first] = operands;
    const whole = !Array.isArray(value) && first?.kind === 'variable';
    if (operands.some(({ kind }) => kind === 'now')) throw badInput(`${at}.${operator} cannot take "$now".`);
    return { kind: 'compare', field, column, operator, operand: whole ? first : { kind: 'list', items: operands } };
  }

  #operand(field: Field, column: Column, input: unknown, at: string): Operand {
    if (input === null || input === undefined) throw badInput(`${at} is ${input}. Use isNull to look for null.`);
    let value: unknown = input;
    if (this.origin.kind === 'directive' && typeof input === 'string' && input.startsWith('$')) {
      if (!input.startsWith('$$')) return variable(input, column, at);
      value = input.slice(1);
    }
    const choices = field.kind === 'scalar' && this.origin.kind !== 'client' ? field.choices : undefined;
    if (choices) {
      const choice = choices.find(({ name }) => name === value) ?? choices.find((c) => c.value === value);
      const names = choices.map(({ name }) => name);
      if (!choice) throw badInput(`${at} has no value ${quoted(value)}.${didYouMean(String(value), names)}`);
      value = choice.value;
    }
    const text = valueText(column.kind, value);
    if (text === undefined) throw badInput(`${at} must be ${expectation(column.kind)}, but is ${quoted(value)}.`);
    return { kind: 'literal', text, inSchema: this.origin.kind === 'directive' };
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

function variable(text: string, column: Column, at: string): Operand {
  if (text === '$now') {
    if (isInstantKind(column.kind) || column.kind === 'date') return { kind: 'now' };
    throw badInput(`${at} is not a date or time, so it cannot be compared with "$now".`);
  }
  const [root, ...path] = text.slice(1).split('.');
  if ((root === 'user' || root === 'args') && path.length > 0 && !path.includes(''))
    return { kind: 'variable', root, path };
  const known = ['$user.id', '$user.<claim>', '$args.<path>', '$now'];
  throw badInput(
    `${at} has the unknown variable "${text}".${didYouMean(text, known)} Write $$ for a plain dollar sign.`,
  );
}
