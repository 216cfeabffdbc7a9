import type { Session } from '../database/Session.js';
import type { Key, Model } from '../model/model.js';
import { and, never, or, type Condition } from '../policy/condition.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { arrayParam, sql } from '../sql/template.js';
import type { BoundPlan } from './ReadPlan.js';

/** Up to this many models, writing out their rules costs less than a statement that asks which are needed. */
const FEW_MODELS = 8;

export type GrantsAtHand = { readonly keys: readonly Key[] } | { readonly filter: Condition };

/**
 * Who may see or change a grant rests on the rules of the model that it is about, so such a condition holds those of
 * every model. What this returns leaves out the models that none of the grants at hand is about.
 */
export async function narrowingFor(
  session: Session,
  model: Model,
  conditions: readonly Condition[],
  atHand: GrantsAtHand,
): Promise<((condition: Condition) => Condition) | undefined> {
  if (model.builtin !== 'Grant' || new Set(conditions.flatMap(labelsIn)).size <= FEW_MODELS) return undefined;
  const writer = new ConditionSql();
  const { from, row, alias } = writer.table(model);
  const where =
    'keys' in atHand
      ? sql`${alias}.id = any(${arrayParam(atHand.keys.flat(), 'uuid')})`
      : writer.where(atHand.filter, row);
  const rows = await session.query<{ model: string }>(
    sql`select distinct ${alias}.model from ${from} where ${alias}.object_id is not null and ${where}`,
  );
  const labels = new Set(rows.map((found) => found.model));
  return (condition) => keepOnly(labels, condition);
}

/** The same plan, with no more rules than these rows need. */
export async function narrowedPlan(session: Session, plan: BoundPlan, atHand: GrantsAtHand): Promise<BoundPlan> {
  const flags = [...plan.flags];
  const conditions = [plan.visible, ...flags.map(([, { condition }]) => condition)];
  const narrow = await narrowingFor(session, plan.model, conditions, atHand);
  if (!narrow) return plan;
  // A constant flag has no cell, but the rows are read by the plan that was given.
  const tested = (condition: Condition): Condition =>
    condition.kind === 'constant' ? condition : { kind: 'and', items: [narrow(condition)] };
  return {
    ...plan,
    visible: narrow(plan.visible),
    flags: new Map(flags.map(([subject, flag]) => [subject, { ...flag, condition: tested(flag.condition) }])),
  };
}

function labelOf(condition: Condition): string | undefined {
  return condition.kind === 'related' ? condition.relation.local[0]?.partOfObjectId?.label : undefined;
}

function labelsIn(condition: Condition): string[] {
  return 'items' in condition ? condition.items.flatMap(labelsIn) : [labelOf(condition) ?? []].flat();
}

/** It never looks under `not`, so a grant that appears meanwhile is refused, and not let through. */
function keepOnly(labels: ReadonlySet<string>, condition: Condition): Condition {
  if ('items' in condition) {
    return (condition.kind === 'and' ? and : or)(...condition.items.map((item) => keepOnly(labels, item)));
  }
  const label = labelOf(condition);
  return label === undefined || labels.has(label) ? condition : never;
}
