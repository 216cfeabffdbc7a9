import { remember } from '../base/maybePromise.js';
import { always, type Condition, type Holder, type ReachNode } from '../policy/condition.js';
import type { Groups } from '../policy/facts.js';
import { arrayText } from '../sql/template.js';
import type { ListQuery, Parents } from './ListQuery.js';
import type { BoundPlan } from './ReadPlan.js';

const numbers = new WeakMap<object, number>();
let numbered = 0;
const notYetKnown: Groups = () => undefined;
const LIMIT_STAND_IN = -1;

/**
 * A list's query with stand-ins for the values of its viewer and its client. Queries with the same `key` differ in
 * those values alone, so a statement that is written for one stencil serves them all. Each part is copied by name and
 * noted in the key as it is copied, so that nothing reaches a statement unless the key or `values` has it.
 */
export class Stencil {
  key = '';
  readonly query: ListQuery;
  readonly parents: Parents | undefined;
  /** What each stand-in stands for, both as the text of a parameter. */
  readonly values = new Map<string, string>();
  readonly #standIns = new Map<string, string>();
  readonly #copies = new Map<Condition, [number: number, copy: Condition]>();

  /** The order must be plain, since it is kept as it is. */
  constructor({ plan, filter, ordering, bounds, backwards, limit, cursors, few }: ListQuery, parents?: Parents) {
    this.#list(ordering.terms, ({ column, descending }) => [this.#fixed(column), this.#note(descending)]);
    this.query = {
      ordering,
      plan: this.#plan(plan),
      filter: this.#condition(filter),
      bounds: this.#list(bounds, ({ position, before, inclusive }) => ({
        position: this.#list(position, (value) => (value === null ? this.#note(value) : this.#value(value))),
        before: this.#note(before),
        inclusive: this.#note(inclusive),
      })),
      backwards: this.#note(backwards),
      limit: this.#note(limit),
      cursors: this.#note(cursors),
      few: this.#note(few),
    };
    this.parents = parents ? this.#parents(parents) : this.#note(undefined);
  }

  /** A statement is written for one parent, or for any larger number. What they were read under is in the plan by now. */
  #parents({ relation, keys, limit }: Parents): Parents {
    const parts = relation.model.key.map((_, index) => keys.map((key) => key[index] ?? ''));
    const isOne = this.#note(keys.length === 1);
    const standIns = parts.map((texts) => (isOne ? texts.map((text) => this.#value(text)) : this.#values(texts)));
    this.values.set(String(LIMIT_STAND_IN), String(limit));
    return {
      relation: this.#fixed(relation),
      keys: (isOne ? [0] : [0, 1]).map((at) => standIns.map((texts) => texts[at] ?? '')),
      visible: always,
      limit: LIMIT_STAND_IN,
    };
  }

  #plan({ model, keyNames, fields, visible, flags, joins }: BoundPlan): BoundPlan {
    this.#note(model.sortCopy?.name);
    return {
      model: this.#fixed(model),
      keyNames: this.#list(keyNames, (name) => this.#note(name)),
      fields: new Map(this.#list([...fields], ([field, name]) => [this.#fixed(field), this.#note(name)])),
      visible: this.#condition(visible),
      flags: new Map(
        this.#list([...flags.values()], ({ name, condition }) => [
          {},
          { name: this.#note(name), condition: this.#condition(condition) },
        ]),
      ),
      joins: new Map(this.#list([...joins], ([relation, joined]) => [this.#fixed(relation), this.#plan(joined)])),
    };
  }

  /** A condition that is used twice stays one, so that the key grows with the rules and a statement can share it. */
  #condition(condition: Condition): Condition {
    const known = this.#copies.get(condition);
    if (known) {
      this.#note(known[0]);
      return known[1];
    }
    const copy = this.#copy(condition);
    this.#copies.set(condition, [this.#copies.size, copy]);
    return copy;
  }

  #copy(it: Condition): Condition {
    this.#note(it.kind);
    switch (it.kind) {
      case 'constant':
        this.#note(it.value);
        return it;
      case 'and':
      case 'or':
        return { kind: it.kind, items: this.#list(it.items, (item) => this.#condition(item)) };
      case 'not':
        return { kind: it.kind, item: this.#condition(it.item) };
      case 'present':
        return { kind: it.kind, column: this.#fixed(it.column) };
      case 'compare':
        return {
          kind: it.kind,
          column: this.#fixed(it.column),
          operator: this.#note(it.operator),
          inSchema: this.#note(it.inSchema),
          value: this.#operand(it),
          stored: it.stored && {
            model: this.#fixed(it.stored.model),
            levels: this.#note(it.stored.levels),
            relations: this.#list(it.stored.relations, (relation) => this.#fixed(relation)),
            column: this.#fixed(it.stored.column),
          },
        };
      case 'related':
        return { kind: it.kind, relation: this.#fixed(it.relation), condition: this.#condition(it.condition) };
      case 'outer':
        return { kind: it.kind, levels: this.#note(it.levels), condition: this.#condition(it.condition) };
      case 'granted':
        return {
          kind: it.kind,
          model: this.#fixed(it.model),
          actions: this.#list(it.actions, (action) => this.#note(action)),
          holder: this.#holder(it.holder),
        };
      case 'reach':
        return { kind: it.kind, start: this.#note(it.start), nodes: this.#list(it.nodes, (node) => this.#node(node)) };
      case 'reached':
        return { kind: it.kind, node: this.#note(it.node) };
      case 'keyIn':
        return { kind: it.kind, model: this.#fixed(it.model), subquery: this.#text(it.subquery) };
    }
  }

  #node({ model, gate, base, steps, exactly }: ReachNode): ReachNode {
    return {
      model: this.#fixed(model),
      gate: this.#condition(gate),
      base: this.#condition(base),
      steps: this.#list(steps, ({ condition, hops, to }) => ({
        condition: this.#condition(condition),
        hops: this.#list(hops, (hop) => ({
          relation: this.#fixed(hop.relation),
          condition: this.#condition(hop.condition),
        })),
        to: this.#note(to),
      })),
      exactly: exactly ? this.#condition(exactly) : this.#note(undefined),
    };
  }

  #holder({ userId, groupIds, until }: Holder): Holder {
    const isLate = typeof groupIds === 'function';
    const ids = isLate ? groupIds() : groupIds;
    this.#note(ids && (isLate || ids.length > 0));
    return {
      userId: userId === undefined ? this.#note(userId) : this.#value(userId),
      groupIds: !ids ? notYetKnown : isLate || ids.length > 0 ? this.#values(ids) : [],
      until: until === undefined ? this.#note(until) : this.#value(until),
    };
  }

  #operand({ value, inSchema }: Extract<Condition, { kind: 'compare' }>) {
    if (typeof value === 'string') return inSchema ? this.#text(value) : this.#value(value);
    if (typeof value === 'object')
      return inSchema ? this.#list(value, (item) => this.#text(item)) : this.#values(value);
    this.#note(typeof value);
    return value;
  }

  /** Equal values share a stand-in, as they share a parameter. */
  #value(text: string): string {
    const standIn = this.#note(remember(this.#standIns, text, () => `value ${this.#standIns.size}`));
    this.values.set(standIn, text);
    return standIn;
  }

  /** Two items, so that a list which is written with another delimiter is not taken for this one. */
  #values(texts: readonly string[]): string[] {
    const text = arrayText(texts);
    const standIns = [`${this.#value(text)} first`, 'last'];
    this.values.set(this.#note(arrayText(standIns)), text);
    return standIns;
  }

  /** For what start-up has made, which is told apart by identity. */
  #fixed<Part extends object>(part: Part): Part {
    this.key += `@${remember(numbers, part, () => numbered++)} `;
    return part;
  }

  #list<Item, Copy>(items: readonly Item[], copy: (item: Item) => Copy): Copy[] {
    this.key += `*${items.length} `;
    return items.map(copy);
  }

  #text(text: string): string {
    this.key += `"${text.length} ${text}`;
    return text;
  }

  /** For a word of Grantline's or a name of the schema, which holds no comma. */
  #note<Word extends string | number | boolean | null | undefined>(word: Word): Word {
    this.key += `${word},`;
    return word;
  }
}
