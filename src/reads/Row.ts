import { Reference, ScalarReference } from '@mikro-orm/postgresql';
import type { Key, Model, Relation, ScalarField } from '../model/model.js';
import { columnText, columnValue } from '../sql/columnValues.js';
import type { BoundPlan } from './ReadPlan.js';

export type Cells = Readonly<Record<string, unknown>>;

/** An object that the viewer may see. Only a read under the view rules makes one, so holding it is the proof. */
export class Row {
  constructor(
    readonly plan: BoundPlan,
    readonly cells: Cells,
    /** The entity or plain object that a resolver returned. Its own values come before the stored ones. */
    readonly source?: object,
  ) {}

  get model(): Model {
    return this.plan.model;
  }

  get key(): Key {
    const { model, keyNames } = this.plan;
    return model.key.map((column, index) => columnText(column, this.cells[keyNames[index] ?? '']));
  }

  value(field: ScalarField): unknown {
    const own = this.source && ownValue(this.source, field);
    if (own !== undefined) return own;
    const name = this.plan.fields.get(field);
    if (name === undefined) throw new Error(`${field.model.name}.${field.name} was not read with its object.`);
    return columnValue(field.column, this.cells[name]);
  }

  /** Undefined where the condition was not read with the row. */
  flag(subject: object): boolean | undefined {
    const flag = this.plan.flags.get(subject);
    return flag && (flag.condition.kind === 'constant' ? flag.condition.value : this.cells[flag.name] === true);
  }

  /** Null for a missing or hidden object; undefined where the relation was not joined. */
  joined(relation: Relation): Row | null | undefined {
    const plan = this.plan.joins.get(relation);
    return plan && (this.cells[plan.keyNames[0] ?? ''] === null ? null : new Row(plan, this.cells));
  }
}

export function ownValue(source: object, field: ScalarField): unknown {
  const value: unknown = Reflect.get(source, field.name);
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'function' || value instanceof ScalarReference || value instanceof Reference) return undefined;
  return value;
}
