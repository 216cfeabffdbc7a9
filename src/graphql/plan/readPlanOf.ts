import { remember } from '../../base/maybePromise.js';
import type { Model, Relation, ScalarField } from '../../model/model.js';
import { canTotal, totalNames, type TotalName } from '../../model/totals.js';
import { usesArguments } from '../../policy/compileGuard.js';
import { needsCheck } from '../../policy/permission.js';
import { ReadPlan } from '../../reads/ReadPlan.js';
import type { Blueprint } from '../Blueprint.js';
import { fieldsOf } from '../schema/generated/generatedNames.js';
import { customResolverOf } from '../schema/readDeclarations.js';
import { below, type FieldPlan } from './Plan.js';

/** All that the query asks of a field's objects, or of the nodes of its connection, so that one statement serves it. */
export function readPlanOf(blueprint: Blueprint, field: FieldPlan, model: Model): ReadPlan {
  return remember((field.reads ??= new Map()), model, () => {
    const isConnection = field.value?.type.name === blueprint.generated.get(model)?.connection;
    const selected = isConnection
      ? [...below(field.below(), 'nodes'), ...below(below(field.below(), 'edges'), 'node')]
      : field.belowOn(model.name);
    const plan = new ReadPlan(model);
    addFields(blueprint, plan, selected);
    return plan;
  });
}

/** The totals that the query asks of `aggregate` or `groups`. */
export function totalsOf(field: FieldPlan, model: Model): { total: TotalName; field: ScalarField }[] {
  return totalNames.flatMap((total) => {
    const asked = new Set(below(field.below(), total).map(({ name }) => name));
    return [...model.fields.values()].flatMap((each) =>
      asked.has(each.name) && canTotal(total, each) ? { total, field: each } : [],
    );
  });
}

function addFields(blueprint: Blueprint, plan: ReadPlan, selected: readonly FieldPlan[]): void {
  const { model } = plan;
  const declared = fieldsOf(blueprint.unguarded, model.name);
  const relations: Relation[] = [];

  for (const name of new Set(selected.map((field) => field.name))) {
    if (name === 'viewerCan') {
      const asked = new Set(below(selected, name).map((action) => action.name));
      for (const permission of blueprint.engine.policy.allOf(model)) {
        if (asked.has(permission.action) && permission.action !== 'view' && !permission.needsCheck)
          plan.addGuard(permission);
      }
    }
    for (const rule of blueprint.guards.fields.get(`${model.name}.${name}`) ?? []) {
      if (!needsCheck(rule) && !usesArguments(rule)) plan.addGuard(rule);
    }
    const field = model.fields.get(name);
    if (!field || customResolverOf(declared[name] ?? {})) continue;
    if (field.kind === 'scalar') plan.addField(field);
    else if (field.kind === 'relation' && !field.many) relations.push(field);
  }

  for (const relation of relations) {
    const joined = plan.addJoin(relation);
    const own = selected.filter(({ name }) => name === relation.name);
    if (joined)
      addFields(
        blueprint,
        joined,
        own.flatMap((field) => field.belowOn(relation.target.name)),
      );
  }
}
