import type { FieldDeclaration } from '../../model/declaration.js';
import type { Relation } from '../../model/model.js';
import type { EntityPlan, ManyToManyPlan, ToOnePlan } from '../declarations/entityPlan.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import type { Outlines } from '../declarations/Outlines.js';
import { concreteOf, declaredField } from './Binding.js';
import { fieldBase, joinOf, onDeleteOf } from './readProperty.js';

/** The field for a relation that `planLinks` has kept off the entity. Undefined where its target has a mistake. */
export function readLink(
  outlines: Outlines,
  { model, entity, binding }: ModelOutline,
  plan: EntityPlan,
  link: ToOnePlan | ManyToManyPlan,
  declared: FieldDeclaration | undefined,
): Relation | undefined {
  const original = binding && declaredField(concreteOf(binding), link.name);
  const stored = original && outlines.ofType(original.typeName);
  if (!stored) return undefined;
  const named = declared && outlines.ofType(declared.typeName);
  const target = named?.entity.root.class === stored.entity.root.class ? named : stored;
  const fallback = (declared ?? original).options.default ?? original.options.default;
  const base = {
    ...fieldBase(model, link.name, declared),
    kind: 'relation',
    target: target.model,
    owning: true,
    default: fallback,
  } as const;

  if (link.kind === 'manyToMany') {
    const pivot = outlines.plans.get(link.pivot);
    const [own, other] = ['owner', 'inverse'].map((name) =>
      [...(pivot?.links ?? []), ...(pivot?.properties ?? [])].find((side) => side.name === name),
    );
    if (!pivot || own?.kind !== 'toOne' || other?.kind !== 'toOne') return undefined;
    const join = joinOf(outlines, pivot.table, { entity, local: own.columns }, { ...target, local: other.columns });
    const writable = !model.isView && !outlines.isModelTable(pivot.table);
    return {
      ...base,
      ...join,
      many: true,
      writable,
      required: false,
      primary: false,
      unique: false,
      onDelete: undefined,
    };
  }

  const writable = !model.isView && plan.properties.some((p) => p.kind === 'scalar' && p.link === link.name);
  const mayBeLeftOut = link.defaultSql !== undefined || fallback !== undefined || (link.nullable && !declared?.nonNull);
  return {
    ...base,
    many: false,
    local: link.reference?.local.map((name) => outlines.columns.get(entity, name)) ?? [],
    remote: link.reference?.remote.map((name) => outlines.columns.get(target.entity, name)) ?? [],
    through: undefined,
    writable,
    required: writable && !mayBeLeftOut,
    primary: link.primary,
    unique: link.unique,
    onDelete: link.deleteRule === undefined ? undefined : onDeleteOf(link),
  };
}
