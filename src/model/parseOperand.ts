import { badInput, quoted } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import { takesList, type Comparison, type Filter, type Operand, type ThisValue } from './filter.js';
import { holdsForeignKey, refersToKey, type Column, type Model, type Relation, type ValueKind } from './model.js';
import { bareType, expectation, isInstantKind, isPlainObject, searchMistake, valueText } from './values.js';

/** The comparison that an operand is for. `judged` is the model of "$this". */
export interface OperandPlace extends Omit<Comparison, 'kind' | 'operand'> {
  readonly at: string;
  readonly origin: 'client' | 'code' | 'directive';
  readonly judged: Model;
}

export function parseOperand(input: unknown, place: OperandPlace): Operand {
  const { field, column, operator, at, origin } = place;
  if (input === null || input === undefined) throw badInput(`${at} is ${input}. Use isNull to look for null.`);
  if (origin === 'directive' && isVariable(input)) return variable(input, place);
  let value = origin === 'directive' ? withoutEscapes(input, at) : input;
  const choices = field.kind === 'scalar' && origin !== 'client' ? field.choices : undefined;
  if (choices) {
    const choice = choices.find(({ name }) => name === value) ?? choices.find((c) => c.value === value);
    const names = choices.map(({ name }) => name);
    if (!choice) throw badInput(`${at} has no value ${quoted(value)}.${didYouMean(String(value), names)}`);
    value = choice.value;
  }
  const text = valueText(column.kind, value);
  if (text === undefined) throw badInput(`${at} must be ${expectation(column.kind)}, but is ${quoted(value)}.`);
  const mistake = operator === 'search' && searchMistake(text);
  if (mistake) throw badInput(`${at} ${mistake}.`);
  return { kind: 'literal', text, inSchema: origin === 'directive' };
}

function isVariable(input: unknown): input is string {
  return typeof input === 'string' && input.startsWith('$') && !input.startsWith('$$');
}

/** Inside JSON a variable would be taken for text, and a `@deny` with it would never match. */
function withoutEscapes(input: unknown, at: string): unknown {
  if (isVariable(input)) throw badInput(`${at} cannot hold "${input}" inside JSON. Write $$ for a plain dollar sign.`);
  if (typeof input === 'string') return input.replace(/^\$\$/, '$');
  if (Array.isArray(input)) return input.map((item) => withoutEscapes(item, at));
  if (!isPlainObject(input)) return input;
  return Object.fromEntries(Object.entries(input).map(([key, item]) => [key, withoutEscapes(item, at)]));
}

function variable(text: string, place: OperandPlace): Operand {
  const { column, at } = place;
  if (text === '$now') {
    if (isInstantKind(column.kind) || column.kind === 'date') return { kind: 'now' };
    throw badInput(`${at} is not a date or time, so it cannot be compared with "$now".`);
  }
  const [root, ...path] = text.slice(1).split('.');
  if (path.length > 0 && !path.includes('')) {
    if (root === 'user' || root === 'args') return { kind: 'variable', root, path };
    if (root === 'this') return comparable(thisValue(place.judged, path, [], text), text, place);
  }
  const known = ['$user.id', '$user.<claim>', '$this.<path>', '$args.<path>', '$now'];
  throw badInput(
    `${at} has the unknown variable "${text}".${didYouMean(text, known)} Write $$ for a plain dollar sign.`,
  );
}

/** A path that ends at a relation stands for that object's id. */
function thisValue(
  model: Model,
  [name = '', ...rest]: string[],
  relations: readonly Relation[],
  text: string,
): ThisValue {
  const field = model.fields.get(name);
  if (!field || field.kind === 'computed') {
    const stored = [...model.fields.values()].filter(({ kind }) => kind !== 'computed').map((f) => f.name);
    throw badInput(`"${text}": ${model.name} has no stored field "${name}".${didYouMean(name, stored)}`);
  }
  const ending = (way: readonly Relation[], column: Column, last: Filter<never>): ThisValue => {
    const reads = way.reduceRight<Filter<never>>((filter, relation) => ({ kind: 'some', relation, filter }), last);
    return { kind: 'this', text, model: way[0]?.model ?? model, relations: way, column, reads };
  };
  if (field.kind === 'scalar') {
    if (rest.length > 0)
      throw badInput(`"${text}": ${model.name}.${name} is not a relation, so the path must end there.`);
    return ending(relations, field.column, { kind: 'present', field, column: field.column });
  }
  if (field.many)
    throw badInput(`"${text}": ${model.name}.${name} is a list, and "$this" follows only to-one relations.`);
  if (rest.length > 0) return thisValue(field.target, rest, [...relations, field], text);
  const isHeld = holdsForeignKey(field) && refersToKey(field.remote, field.target);
  const [column, second] = isHeld ? field.local : field.target.key;
  if (!column || second)
    throw badInput(`"${text}": ${field.target.name} has a composite key. Compare its parts one by one.`);
  if (isHeld) return ending(relations, column, { kind: 'present', field, column });
  return ending([...relations, field], column, { kind: 'and', items: [] });
}

const numbers: readonly ValueKind[] = ['int', 'bigint', 'float', 'decimal'];

function comparable(value: ThisValue, text: string, { column, operator, at }: OperandPlace): ThisValue {
  const other = value.column;
  if (operator === 'search') throw badInput(`${at} cannot take "$this".`);
  if (other.array !== takesList(operator))
    throw badInput(`${at} takes ${other.array ? 'one value' : 'a list'}, which "${text}" is not.`);
  const typeOf = ({ kind, base, type }: Column) => {
    // A list is cast to the column's type, which must not round it.
    if (numbers.includes(kind) && !other.array) return 'number';
    return kind === 'other' ? (base?.name ?? bareType(type)) : kind === 'int' ? 'bigint' : kind;
  };
  if (typeOf(column) === typeOf(other)) return value;
  throw badInput(`${at} has the type ${column.type}, so it cannot be compared with "${text}", of type ${other.type}.`);
}
