import { isViewerId, variablesOf, type Comparison, type Filter, type Operand } from '../../model/filter.js';
import { isMigrated, isReferable } from '../../migrations/wantedTables.js';
import { holdsForeignKey, type Column, type Field, type Relation } from '../../model/model.js';
import { describeFilter } from '../../policy/describe.js';
import { and, fact, not, or, yes, type Fact, type Step, type Term } from './term.js';

export const signedIn = fact('signed in', 'the viewer is signed in', 'the viewer is anonymous');
export const superuser = fact('superuser', 'the viewer is a superuser', '');
export const staff = and(signedIn, fact('staff', 'the viewer is staff', 'the viewer is not staff'));

const equality = new Set(['eq', 'ne', 'in', 'notIn']);
const ordering = new Set(['lt', 'lte', 'gt', 'gte']);

export function columnKey({ name, kind, array, language }: Column): string {
  return JSON.stringify([name, kind, array, language]);
}

export function stepOf(relation: Relation): Step {
  const { target, local, remote, through, many, verboseName } = relation;
  const single = holdsForeignKey(relation) && target.uniqueKey;
  return {
    key: JSON.stringify([target.label, target.table, local.map(columnKey), remote.map(columnKey), through, single]),
    text: `for ${many ? 'one of its' : 'its'} ${verboseName}`,
    single,
  };
}

/** The same for filters that are spelled alike. */
export function filterKey(filter: Filter): string {
  if ('items' in filter) return `${filter.kind}(${filter.items.map(filterKey).toSorted().join()})`;
  if (filter.kind === 'not') return `not(${filterKey(filter.item)})`;
  if (filter.kind === 'some') return `${stepOf(filter.relation).key}(${filterKey(filter.filter)})`;
  if (filter.kind === 'can') return `can ${filter.action}`;
  return columnKey(filter.column) + (filter.kind === 'compare' ? filter.operator + operandKey(filter.operand) : '');
}

function operandKey(operand: Operand): string {
  if (operand.kind === 'list') return `[${operand.items.map(operandKey).toSorted().join()}]`;
  if (operand.kind === 'this') return `this ${filterKey(operand.reads)}`;
  return JSON.stringify(operand.kind === 'literal' ? operand.text : operand);
}

/** Only a table that Grantline makes is sure to be as the schema says. */
function isOwnTable({ model }: Field): boolean {
  return model.managed && model.derived;
}

/** The same comparison on a relation's own column, where a foreign key makes sure that the object it names exists. */
export function onForeignKey(relation: Relation, filter: Filter): Comparison | undefined {
  const { local, remote, target } = relation;
  const [column] = local;
  const isEnforced = holdsForeignKey(relation) && isMigrated(relation.model) && target.derived && isReferable(target);
  if (!isEnforced || !column || local.length > 1 || filter.kind !== 'compare' || !equality.has(filter.operator))
    return undefined;
  // Another table's key may compare in its own way, such as without case.
  const isKey = target.managed && columnKey(filter.column) === columnKey({ ...column, name: remote[0]?.name ?? '' });
  return isKey ? { ...filter, field: relation, column } : undefined;
}

/** Whether it names a key or a unique value, which one row has at most. */
export function findsOne(filter: Filter): boolean {
  if (filter.kind === 'and') return filter.items.some(findsOne);
  if (filter.kind !== 'compare' || filter.operator !== 'eq' || filter.operand.kind === 'this') return false;
  const { field, column } = filter;
  const { key, uniqueKey } = field.model;
  const isKey = uniqueKey && key.length === 1 && key[0]?.name === column.name;
  return isKey || (field.kind === 'scalar' && field.unique && isOwnTable(field));
}

export function present(field: Field, column: Column): Term {
  if (!column.nullable && isOwnTable(field)) return yes;
  return fact(`present ${columnKey(column)}`, '', `its ${field.verboseName} is empty`);
}

export function below(key: string, name: string, limit: string, orAt: boolean): Fact {
  const [under, over] = orAt ? ['at most', 'more than'] : ['less than', 'at least'];
  return { ...fact(key, `${name} is ${under} ${limit}`, `${name} is ${over} ${limit}`), below: { limit, orAt } };
}

/** Spells a comparison with the fewest kinds of fact, so that `in: [1, 2]` meets `eq: 1`. */
export function comparisonTerm(comparison: Comparison): Term {
  const { field, column, operator, operand } = comparison;
  const opaque = fact(filterKey(comparison), describeFilter(comparison));
  if (operand.kind === 'groups' && operator === 'in') return and(signedIn, opaque);
  if (column.array || column.kind === 'json' || operand.kind === 'this') return opaque;
  const isSet = present(field, column);
  const as = (other: Comparison['operator'], value: Operand = operand) =>
    comparisonTerm({ ...comparison, operator: other, operand: value });
  if (operand.kind === 'list' && operand.items.length > 0 && (operator === 'in' || operator === 'notIn')) {
    const isListed = or(...operand.items.map((item) => as('eq', item)));
    return operator === 'in' ? isListed : and(isSet, not(isListed));
  }
  if (operator === 'ne') return and(isSet, not(as('eq')));
  if (operand.kind !== 'literal' || !(operator === 'eq' || ordering.has(operator))) return opaque;

  const { text } = operand;
  const key = `value ${columnKey(column)}`;
  if (['int', 'bigint', 'decimal'].includes(column.kind) && /^-?\d+(\.\d+)?$/.test(text)) {
    const name = `its ${field.verboseName}`;
    const atMost = below(key, name, text, true);
    const isWhole = column.kind !== 'decimal' && isOwnTable(field) && !text.includes('.');
    const less = isWhole ? below(key, name, String(BigInt(text) - 1n), true) : below(key, name, text, false);
    if (operator === 'eq') return and(isSet, atMost, not(less));
    return and(isSet, { lt: less, lte: atMost, gt: not(atMost) }[operator as string] ?? not(less));
  }
  if (operator !== 'eq') return and(isSet, opaque);
  if (column.kind === 'boolean' && (text === 'true' || text === 'false')) {
    const flag = `its "${field.verboseName}" flag is`;
    const isTrue = fact(key, `${flag} true`, `${flag} false`);
    return and(isSet, text === 'true' ? isTrue : not(isTrue));
  }
  // Another table's column may ignore case, so that it equals two texts.
  return and(isSet, column.kind === 'text' && isOwnTable(field) ? { ...opaque, key, equals: text } : opaque);
}

/** Where the viewer has a value that this comparison can use, for each of its variables. */
export function variablesKnown(comparison: Comparison, accounts: boolean): Term {
  const { field, column, operator, operand } = comparison;
  const byEquality = equality.has(operator) || column.array;
  const choices = field.kind === 'scalar' ? field.choices : undefined;
  return and(
    ...variablesOf(comparison).map((variable) => {
      const isId = isViewerId(variable);
      if (isId && byEquality && (column.kind === 'text' || (accounts && column.kind === 'uuid'))) return signedIn;
      const use = isId && byEquality ? [] : [operator, operand.kind, column.array, choices];
      const name = `"$${variable.root}.${variable.path.join('.')}"`;
      const fits = fact(JSON.stringify([name, column.kind, use]), '', `${name} is missing or does not fit`);
      return variable.root === 'user' ? and(signedIn, fits) : fits;
    }),
  );
}
