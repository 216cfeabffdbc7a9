import { listOf, verboseName } from '../base/wording.js';
import { isViewerId, type Comparison, type Filter, type Operand } from '../model/filter.js';
import type { Audience } from './permission.js';

const verbs: Record<Comparison['operator'], string> = {
  eq: 'is',
  ne: 'is not',
  in: 'is one of',
  notIn: 'is none of',
  lt: 'is less than',
  lte: 'is at most',
  gt: 'is more than',
  gte: 'is at least',
  contains: 'contains',
  icontains: 'contains, in any case,',
  startsWith: 'starts with',
  endsWith: 'ends with',
  iexact: 'is, in any case,',
  search: 'matches the search',
  overlaps: 'holds one of',
};

const timeVerbs: Partial<typeof verbs> = { lt: 'is before', lte: 'is not after', gt: 'is after', gte: 'is not before' };

export const audienceNames: Record<Audience, string> = {
  ANYONE: 'anyone',
  AUTHENTICATED: 'any signed-in user',
  STAFF: 'staff',
  SUPERUSER: 'a superuser',
};

export function describeActions(actions: readonly string[]): string {
  return listOf(actions.map(verboseName), 'and');
}

export function describeRoles(roles: readonly string[]): string {
  const names = roles.map((role) => `"${role}"`);
  return `the role ${listOf(names, 'or')}`;
}

/** A filter in plain English, such as `its title contains "x"`. */
export function describeFilter(filter: Filter, whose = 'its', nested = false): string {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      if (filter.items.length === 0) return filter.kind === 'and' ? 'it exists' : 'nothing matches';
      const text = filter.items.map((item) => describeFilter(item, whose, true)).join(` ${filter.kind} `);
      return nested && filter.items.length > 1 ? `(${text})` : text;
    }
    case 'can':
      return `the viewer holds "${filter.action}" on ${objectOf(whose)}`;
    case 'present':
      return `${whose} ${filter.field.verboseName} is set`;
    case 'not':
      if (filter.item.kind === 'present') return `${whose} ${filter.item.field.verboseName} is empty`;
      if (filter.item.kind === 'can') return `the viewer lacks "${filter.item.action}" on ${objectOf(whose)}`;
      return `not (${describeFilter(filter.item, whose)})`;
    case 'some': {
      const { relation, filter: inner } = filter;
      const name = `${whose} ${relation.verboseName}`;
      if (inner.kind === 'and' && inner.items.length === 0)
        return `${name} ${relation.many ? 'are not empty' : 'is set'}`;
      return relation.many
        ? `for one of ${name} ${describeFilter(inner, 'the', true)}`
        : describeFilter(inner, `${name}'s`, nested);
    }
    case 'compare': {
      const { field, column, operator, operand } = filter;
      const verb = (/^(date|timestamp)/.test(column.kind) ? timeVerbs[operator] : undefined) ?? verbs[operator];
      const name = column.kind === 'boolean' ? `"${field.verboseName}" flag` : field.verboseName;
      return `${whose} ${name} ${verb} ${describeOperand(operand, column.kind === 'text' || column.kind === 'other')}`;
    }
  }
}

/** The object itself, from the words that stand before its fields. */
function objectOf(whose: string): string {
  return whose === 'its' ? 'it' : whose === 'the' ? 'that one' : whose.replace(/'s$/, '');
}

function describeOperand(operand: Operand, quote: boolean): string {
  switch (operand.kind) {
    case 'literal':
      return quote ? `"${operand.text}"` : operand.text;
    case 'list':
      return operand.items.map((item) => describeOperand(item, quote)).join(', ') || 'nothing';
    case 'now':
      return 'now';
    case 'this':
      return `this object's ${operand.text.split('.').slice(1).map(verboseName).join("'s ")}`;
    case 'groups':
      return "the viewer's groups";
    case 'variable':
      if (isViewerId(operand)) return "the viewer's id";
      return operand.root === 'user'
        ? `the viewer's claim "${operand.path.join('.')}"`
        : `the argument "${operand.path.join('.')}"`;
  }
}
