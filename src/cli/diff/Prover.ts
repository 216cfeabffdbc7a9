import { remember } from '../../base/maybePromise.js';
import { compareDecimals } from '../../model/fieldRules.js';
import type { Permission } from '../../policy/permission.js';
import { signedIn } from './facts.js';
import { and, no, not, type Along, type Fact, type Held, type Term } from './term.js';

/** The cases that one question may try. */
const MAX_STEPS = 5000;

/** What is true in one case, in English. */
export type Example = readonly string[];

/** Whoever holds `from` on an object holds `to`, of the other policy, there too. */
interface Claim {
  readonly from: Held;
  readonly to: Held;
  state: 'open' | 'proven' | 'refuted';
}

/**
 * Looks for a case in which one term holds and another does not. "None" is certain. A case that it finds may be
 * impossible, since it knows little of how two facts bear on each other.
 */
export class Prover {
  readonly #claims = new Map<Permission, Map<Permission, Claim>>();

  constructor(private readonly meaningOf: (held: Held) => Term) {}

  /**
   * Claims about related objects are first assumed, and then proven with each other's help. That is induction: a cycle
   * gives nothing by itself, and no permission rests on its own negation.
   */
  counterexample(given: Term, wanted: Term): Example | 'gave up' | undefined {
    for (;;) {
      const assumed = new Set<Claim>();
      const search = (a: Term, b: Term) =>
        new Search((from, to) => this.#assume(from, to, assumed)).run(and(a, not(b)));
      const found = search(given, wanted);
      if (found) return found;
      let stands = true;
      for (const claim of assumed) {
        if (!search(this.meaningOf(claim.from), this.meaningOf(claim.to))) continue;
        claim.state = 'refuted';
        stands = false;
      }
      if (!stands) continue;
      for (const claim of assumed) claim.state = 'proven';
      return undefined;
    }
  }

  #assume(from: Held, to: Held, assumed: Set<Claim>): boolean {
    if (from.side === to.side) return from.permission === to.permission;
    const claims = remember(this.#claims, from.permission, () => new Map<Permission, Claim>());
    const claim = remember(claims, to.permission, (): Claim => ({ from, to, state: 'open' }));
    if (claim.state === 'open') assumed.add(claim);
    return claim.state !== 'refuted';
  }
}

/** Tries each alternative of a term in turn, with one made-up object behind each `some`. */
class Search {
  readonly #clashes = new Map<Term, Map<Term, boolean>>();
  #steps = 0;

  constructor(private readonly includes: (from: Held, to: Held) => boolean) {}

  run(term: Term): Example | 'gave up' | undefined {
    const found = this.#satisfy(term);
    return this.#steps > MAX_STEPS ? 'gave up' : found;
  }

  #satisfy(term: Term): Example | undefined {
    if (term === no || ++this.#steps > MAX_STEPS) return undefined;
    const parts = term.kind === 'and' ? term.items : [term];
    const settled = parts.filter((part) => part.kind !== 'or');
    if (settled.some((a, index) => settled.slice(0, index).some((b) => this.#clash(a, b)))) return undefined;
    const related = this.#related(settled.filter((part) => 'step' in part));
    if (!related) return undefined;

    const [choice] = parts
      .flatMap((part) => {
        if (part.kind !== 'or' || part.items.some((item) => settled.includes(item))) return [];
        const open = part.items.filter((item) => !parts.some((other) => other !== part && this.#clash(item, other)));
        return { part, open };
      })
      .toSorted((a, b) => a.open.length - b.open.length);
    if (!choice) return textsOf(settled, related);
    const rest = parts.filter((part) => part !== choice.part);
    for (const item of choice.open) {
      const found = this.#satisfy(and(...rest, item));
      if (found) return found;
    }
    return undefined;
  }

  #related(parts: readonly Along[]): Example | undefined {
    const texts: string[] = [];
    for (const part of parts) {
      const { kind, step } = part;
      const isRepeat = step.single && parts.find((it) => it.kind === 'some' && it.step.key === step.key) !== part;
      if (kind !== 'some' || isRepeat) continue;
      const binding = parts.filter((it) => it.step.key === step.key && (it.kind === 'every' || step.single));
      const found = this.#satisfy(and(...[...new Set([part, ...binding])].map(({ term }) => term)));
      if (!found) return undefined;
      texts.push(`${step.text} (${found.join(', ') || 'there is one'})`);
    }
    return texts;
  }

  /** True only if the two cannot both hold. It spares the search all that the two policies spell alike. */
  #clash(a: Term, b: Term): boolean {
    if (a.kind === 'fact' && b.kind === 'fact') return a.key === b.key && (excludes(a, b) || excludes(b, a));
    const known = remember(this.#clashes, a, () => new Map<Term, boolean>());
    return remember(known, b, () => {
      if (a.kind === 'or') return a.items.every((item) => this.#clash(item, b));
      if (b.kind === 'or') return b.items.every((item) => this.#clash(a, item));
      if (a.kind === 'and' && a.items.some((item) => this.#clash(item, b))) return true;
      if (b.kind === 'and') return b.items.some((item) => this.#clash(a, item));
      if (a.kind === 'held' && b.kind === 'held')
        return a.holds !== b.holds && (a.holds ? this.includes(a, b) : this.includes(b, a));
      return (
        'step' in a && 'step' in b && a.kind !== b.kind && a.step.key === b.step.key && this.#clash(a.term, b.term)
      );
    });
  }
}

/** For two facts with one key. */
function excludes(a: Fact, b: Fact): boolean {
  if (!a.holds) return false;
  if (!a.below || !b.below) return b.holds !== (a.equals === b.equals);
  const order = compareDecimals(a.below.limit, b.below.limit);
  return !b.holds && (order < 0 || (order === 0 && (b.below.orAt || !a.below.orAt)));
}

function textsOf(settled: readonly Term[], related: Example): Example {
  const held = settled.filter((term) => term.kind === 'held');
  const opposite = (term: Held) =>
    held.some((it) => it.holds !== term.holds && it.permission.name === term.permission.name);
  const texts = settled.map((term) => {
    // A permission on a related object may well need a sign-in, which the search does not see.
    if (term.kind === 'fact' && term.key === signedIn.key && !term.holds && related.length > 0) return '';
    if (term.kind === 'fact') return term.texts[term.holds ? 0 : 1];
    if (term.kind !== 'held') return '';
    const { holds, side, permission } = term;
    const [changes, stays] = [holds === (side === 'new') ? 'gains' : 'loses', holds ? 'holds' : 'lacks'];
    return `the viewer ${opposite(term) ? changes : stays} "${permission.name}"`;
  });
  return [...new Set([...texts, ...related])].filter(Boolean);
}
