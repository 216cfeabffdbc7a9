import type { Model, Relation, ScalarField } from '../model/model.js';
import type { Binder } from '../policy/Binder.js';
import { never, type Condition } from '../policy/condition.js';
import type { Permission, Rule } from '../policy/permission.js';

const MAX_JOINS = 12;
const MAX_COLUMNS = 500;

/**
 * What one statement reads of each object: columns, the answers to guards, and related objects in the same row. It
 * knows no viewer and no argument, so it lasts as long as its document. Each part has the name of its cell.
 */
export class ReadPlan {
  readonly keyNames: readonly string[];
  readonly fields = new Map<ScalarField, string>();
  readonly guards = new Map<Rule | Permission, string>();
  readonly joins = new Map<Relation, ReadPlan>();

  constructor(
    readonly model: Model,
    private readonly statement = { columns: 0, joins: 0 },
  ) {
    this.keyNames = model.key.map(() => this.#name());
  }

  addField(field: ScalarField): void {
    const keyName = this.keyNames[this.model.key.findIndex(({ name }) => name === field.column.name)];
    this.fields.set(field, keyName ?? this.#name());
  }

  addGuard(guard: Rule | Permission): void {
    if (!this.guards.has(guard)) this.guards.set(guard, this.#name());
  }

  /** Undefined once the statement is large enough; the relation then gets a statement of its own. */
  addJoin(relation: Relation): ReadPlan | undefined {
    if (this.statement.joins >= MAX_JOINS || this.statement.columns >= MAX_COLUMNS) return undefined;
    this.statement.joins++;
    const joined = new ReadPlan(relation.target, this.statement);
    this.joins.set(relation, joined);
    return joined;
  }

  #name(): string {
    return `c${this.statement.columns++}`;
  }
}

/** A read plan with one viewer's conditions filled in. */
export interface BoundPlan extends Pick<ReadPlan, 'model' | 'keyNames' | 'fields'> {
  /** The objects that the viewer may see. */
  readonly visible: Condition;
  /** By the rule or permission that a condition stands for. */
  readonly flags: Map<object, { name: string; condition: Condition }>;
  readonly joins: Map<Relation, BoundPlan>;
}

/** A part that fails to bind is left out. Its field asks again when it runs, so the error spoils nothing else. */
export async function bindPlan(plan: ReadPlan, binder: Binder): Promise<BoundPlan> {
  const bound = visibleWhere(plan, await binder.model(plan.model));
  for (const [guard, name] of plan.guards) {
    const binding = 'requirements' in guard ? binder.guard(guard) : binder.permission(guard.alone);
    const condition = await Promise.resolve(binding).catch(() => undefined);
    // A guard and `viewerCan` often ask the same, and then share a cell.
    const same = [...bound.flags.values()].find((flag) => flag.condition === condition);
    if (condition) bound.flags.set(guard, same ?? { name, condition });
  }
  for (const [relation, target] of plan.joins) {
    const visible = await Promise.resolve(binder.model(target.model)).catch(() => never);
    if (visible !== never) bound.joins.set(relation, await bindPlan(target, binder));
  }
  return bound;
}

/** Reads nothing but the keys of the objects that match. */
export function keysPlan(model: Model, visible: Condition): BoundPlan {
  return visibleWhere(new ReadPlan(model), visible);
}

function visibleWhere({ model, keyNames, fields }: ReadPlan, visible: Condition): BoundPlan {
  return { model, keyNames, fields, visible, flags: new Map(), joins: new Map() };
}
