import { isDeepStrictEqual } from 'node:util';
import type { Judge } from '../decisions/Judge.js';
import { columnsOf, type Column, type Key, type Model, type Relation } from '../model/model.js';
import type { Visibility } from '../policy/bindFilter.js';
import {
  always,
  and,
  constant,
  never,
  not,
  or,
  outer,
  related,
  type Condition,
  type StoredValue,
} from '../policy/condition.js';
import type { Ask, Permission, Rule } from '../policy/permission.js';

/** `unknown` where the answer rests on something that the reader may not read. */
export type Truth = 'yes' | 'no' | 'unknown';

/** Tells a reader only what follows from the data that they may read, so that hidden data changes no answer. */
export class Disclosure {
  constructor(private readonly reader: Judge) {}

  /** Takes the condition of a filter or a scope. */
  async truth(model: Model, key: Key, condition: Condition): Promise<Truth> {
    const bounds = await Promise.all([true, false].map((sure) => this.#bound(model, condition, sure)));
    const [surely, possibly] = await Promise.all(bounds.map((bound) => this.reader.objects.test(model, key, bound)));
    return surely ? 'yes' : possibly ? 'unknown' : 'no';
  }

  /** Where the reader can tell, from what they may read, that their own rule of one filter or scope matches. */
  async surely(rule: Rule, permission: Permission): Promise<Condition> {
    const asks: Ask[] = [];
    const condition = await this.reader.binder.rule(rule, {
      permission,
      instead: (it) => (it.kind === 'can' ? { kind: 'reached', node: asks.push(it) - 1 } : undefined),
    });
    return this.#bound(permission.model, condition, true, asks);
  }

  /**
   * Whether the reader may learn the answer to a `_can` on an object that they see. A permission is no secret, but
   * another form of it may turn on hidden data that the permission itself does not turn on.
   */
  async tells({ permission }: Ask, { binder, engine }: Judge): Promise<boolean> {
    const declared = engine.policy.of(permission.model, permission.action);
    if (this.reader.binder.isSuperuser || permission === declared || permission === declared.alone) return true;
    if (permission.needsCheck) return false;
    return isDeepStrictEqual(await binder.permission(permission), await binder.permission(declared.alone));
  }

  /** The related objects that the reader gets from this field, and whether there could be others. */
  async related(relation: Relation, key: Key): Promise<{ keys: Key[]; complete: boolean }> {
    const { reader } = this;
    const field = await reader.binder.field(relation);
    const [readable, others] = await Promise.all([
      reader.objects.test(relation.model, key, field),
      this.truth(relation.model, key, { kind: 'related', relation, condition: never }),
    ]);
    const keys = readable ? await reader.objects.relatedKeys(relation, key) : [];
    const seen = await Promise.all(keys.map((target) => reader.sees(relation.target, target)));
    return { keys: keys.filter((_, index) => seen[index]), complete: others === 'no' };
  }

  /** True where the condition is sure to be true or, without `sure`, where it could be. `reached` stands for one of `asks`. */
  async #bound(model: Model, condition: Condition, sure: boolean, asks: readonly Ask[] = []): Promise<Condition> {
    const { binder } = this.reader;
    if (binder.isSuperuser && asks.length === 0) return condition;
    const where = (readable: Condition, known: Condition) => (sure ? and(readable, known) : or(not(readable), known));
    switch (condition.kind) {
      case 'constant':
        return condition;
      case 'and':
      case 'or': {
        const items = await Promise.all(condition.items.map((item) => this.#bound(model, item, sure, asks)));
        return (condition.kind === 'and' ? and : or)(...items);
      }
      case 'not':
        return not(await this.#bound(model, condition.item, !sure, asks));
      case 'present':
        return where(await this.#readable(model, condition.column), condition);
      case 'compare': {
        const other = condition.stored ? await this.#readableValue(condition.stored) : always;
        return where(and(await this.#readable(model, condition.column), other), condition);
      }
      case 'reached': {
        const ask = asks[condition.node];
        return ask && (await this.tells(ask, this.reader)) ? binder.permission(ask.permission) : constant(!sure);
      }
      case 'related': {
        const { relation } = condition;
        const inner = await this.#bound(relation.target, condition.condition, sure, asks);
        const includesView =
          condition.condition.kind === 'reached' && sure && !asks[condition.condition.node]?.permission.form.viewless;
        const seen = related(relation, and(includesView ? always : await binder.model(relation.target), inner));
        return where(
          await binder.field(relation),
          sure ? seen : or(seen, not(await hidesNothing(this.reader.binder, relation))),
        );
      }
      default:
        return constant(!sure);
    }
  }

  async #readableValue({ model, levels, relations, column }: StoredValue): Promise<Condition> {
    const { binder } = this.reader;
    let readable = await this.#readable(relations.at(-1)?.target ?? model, column);
    for (const relation of relations.toReversed())
      readable = and(
        await binder.field(relation),
        await hidesNothing(this.reader.binder, relation),
        not(related(relation, not(readable))),
      );
    return outer(levels, readable);
  }

  async #readable(model: Model, column: Column): Promise<Condition> {
    if (model.key.some(({ name }) => name === column.name)) return always;
    const fields = [...model.fields.values()].filter((field) =>
      columnsOf(field).some((own) => own.name === column.name),
    );
    const ways = fields.map(async (field) =>
      and(
        await this.reader.binder.field(field),
        field.kind === 'relation' ? await hidesNothing(this.reader.binder, field) : always,
      ),
    );
    return or(...(await Promise.all(ways)));
  }
}

/** Where the relation cannot be hiding an object from the reader. An empty one looks the same as one that does. */
export async function hidesNothing(reader: Visibility, relation: Relation): Promise<Condition> {
  const viewable = await reader.model(relation.target);
  if (viewable === always) return always;
  return relation.many ? never : related(relation, viewable);
}
