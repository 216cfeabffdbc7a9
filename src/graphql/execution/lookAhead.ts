import { isObjectType, type FieldNode, type GraphQLResolveInfo } from 'graphql';
import { remember } from '../../base/maybePromise.js';
import type { Judge } from '../../decisions/Judge.js';
import type { Relation } from '../../model/model.js';
import { usesArguments } from '../../policy/compileGuard.js';
import { never } from '../../policy/condition.js';
import { needsCheck } from '../../policy/permission.js';
import type { Selection } from '../../reads/Selection.js';
import type { Blueprint } from '../Blueprint.js';
import { collectFields } from '../collectFields.js';
import { fieldsOf } from '../schema/generatedNames.js';
import { customResolverOf } from '../schema/readDeclarations.js';

export type Nodes = readonly FieldNode[];

/** The fields that these nodes select on a type, by name and whatever their aliases. */
export function selectedFields(info: GraphQLResolveInfo, typeName: string, nodes: Nodes): Map<string, FieldNode[]> {
  const type = info.schema.getType(typeName);
  const byName = new Map<string, FieldNode[]>();
  if (!isObjectType(type)) return byName;
  for (const group of collectFields(info, type, nodes).values()) {
    for (const node of group) remember(byName, node.name.value, () => []).push(node);
  }
  return byName;
}

/** Adds to a selection all that the query will ask of its objects, so that one statement serves them. */
export async function lookAhead(
  blueprint: Blueprint,
  judge: Judge,
  selection: Selection,
  nodes: Nodes,
  info: GraphQLResolveInfo,
): Promise<void> {
  const { model } = selection;
  const { binder, engine } = judge;
  const declared = fieldsOf(blueprint.unguarded, model.name);
  const joins: [Relation, Nodes][] = [];

  for (const [name, own] of selectedFields(info, model.name, nodes)) {
    if (name === 'viewerCan') {
      const asked = selectedFields(info, blueprint.generated.get(model)?.permissions ?? '', own);
      for (const permission of engine.policy.allOf(model)) {
        if (!asked.has(permission.action) || permission.action === 'view' || permission.needsCheck) continue;
        await flag(selection, permission, () => binder.permission(permission.alone));
      }
    }
    for (const rule of blueprint.guards.fields.get(`${model.name}.${name}`) ?? []) {
      if (!needsCheck(rule) && !usesArguments(rule)) await flag(selection, rule, () => binder.guard(rule));
    }
    const field = model.fields.get(name);
    if (!field || customResolverOf(declared[name] ?? {})) continue;
    if (field.kind === 'scalar') selection.addField(field);
    else if (field.kind === 'relation' && !field.many) joins.push([field, own]);
  }

  for (const [relation, own] of joins) {
    const visible = await Promise.resolve(binder.model(relation.target)).catch(() => never);
    const joined = visible === never ? undefined : selection.addJoin(relation, visible);
    if (joined) await lookAhead(blueprint, judge, joined, own, info);
  }
}

/** If binding fails, the field asks again when it runs, so that the error appears there and spoils nothing else. */
async function flag(
  selection: Selection,
  subject: object,
  bind: () => ReturnType<Judge['binder']['guard']>,
): Promise<void> {
  try {
    selection.addFlag(subject, await bind());
  } catch {
    // See above.
  }
}
