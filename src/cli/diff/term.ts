import { remember } from '../../base/maybePromise.js';
import type { Logic } from '../../policy/formula.js';
import type { Permission } from '../../policy/permission.js';

/** Something about the viewer or the object. Facts with one key are the same in both policies. */
export interface Fact {
  readonly kind: 'fact';
  readonly key: string;
  readonly holds: boolean;
  /** In English, where it holds and where it does not. An empty text goes without saying. */
  readonly texts: readonly [yes: string, no: string];
  /** The value that `key` names is this one, and so no other. */
  readonly equals?: string;
  /** The number that `key` names lies below this one. */
  readonly below?: { readonly limit: string; readonly orAt: boolean };
}

/** A permission on a related object. It stays a name, because it may lead back to itself. */
export interface Held {
  readonly kind: 'held';
  readonly permission: Permission;
  readonly side: Side;
  readonly holds: boolean;
}

export type Side = 'old' | 'new';

export interface Step {
  readonly key: string;
  readonly text: string;
  /** It leads to one object at most. */
  readonly single: boolean;
}

export interface Along {
  readonly kind: 'some' | 'every';
  readonly step: Step;
  readonly term: Term;
}

/** What must be true of any viewer and any object, with each negation moved to the leaves. */
export type Term = Fact | Held | Along | { readonly kind: 'and' | 'or'; readonly items: readonly Term[] };

export const yes: Term = { kind: 'and', items: [] };
export const no: Term = { kind: 'or', items: [] };

export function truth(value: boolean): Term {
  return value ? yes : no;
}

export function fact(key: string, text = '', opposite = text && `not (${text})`): Fact {
  return { kind: 'fact', key, holds: true, texts: [text, opposite] };
}

function combine(kind: 'and' | 'or', terms: readonly Term[], neutral: Term, decisive: Term): Term {
  if (terms.includes(decisive)) return decisive;
  const items = [...new Set(terms.flatMap((term) => ('items' in term && term.kind === kind ? term.items : term)))];
  return items.length > 1 ? { kind, items } : (items[0] ?? neutral);
}

export const and = (...terms: Term[]): Term => combine('and', terms, yes, no);
export const or = (...terms: Term[]): Term => combine('or', terms, no, yes);
export const some = (step: Step, term: Term): Term => (term === no ? no : { kind: 'some', step, term });

const opposites = new WeakMap<Term, Term>();

export function not(term: Term): Term {
  return remember(opposites, term, (): Term => {
    if ('items' in term) return (term.kind === 'and' ? or : and)(...term.items.map(not));
    if ('step' in term) return { ...term, kind: term.kind === 'some' ? 'every' : 'some', term: not(term.term) };
    return { ...term, holds: !term.holds };
  });
}

export const logic: Logic<Term> = { and, or, not };
