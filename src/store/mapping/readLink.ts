import type { FieldDeclaration } from '../../model/declaration.js';
import type { Relation } from '../../model/model.js';
import { concreteOf, declaredField } from './Binding.js';
import type { Drafts } from './Drafts.js';
import type { EntityPlan, ManyToManyPlan, ToOnePlan } from './entityPlan.js';
import type { ModelDraft } from './ModelDraft.js';
import { fieldBase, joinOf, onDeleteOf } from './readProperty.js';

/** The field for a relation that `planLinks` has kept off the entity. Undefined where its target has a mistake. */
export function readLink(
  drafts: Drafts,
  { model, entity, binding }: ModelDraft,
  plan: EntityPlan,
  link: ToOnePlan | ManyToManyPlan,
  declared: FieldDeclaration | undefined,
): Relation | undefined {
  const original = binding && declaredField(concreteOf(binding), link.name);
  const stored = original && drafts.ofType(original.typeName);
  if (!stored) return undefined;
  const named = declared && drafts.ofType(declared.typeName);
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
    const pivot = drafts.plans.get(link.pivot);
    const [own, other] = ['owner', 'inverse'].map((name) =>
      [...(pivot?.links ?? []), ...(pivot?.properties ?? [])].find((side) => side.name === name),
    );
    if (!pivot || own?.kind !== 'toOne' || other?.kind !== 'toOne') return undefined;
    const join = joinOf(drafts, pivot.table, { entity, local: own.columns }, { ...target, local: other.columns });
    const writable = !model.isView && !drafts.isModelTable(pivot.table);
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
    local: link.reference?.local.map((name) => drafts.columns.get(entity, name)) ?? [],
    remote: link.reference?.remote.map((name) => drafts.columns.get(target.entity, name)) ?? [],
    through: undefined,
    writable,
    required: writable && !mayBeLeftOut,
    primary: link.primary,
    unique: link.unique,
    onDelete: link.deleteRule === undefined ? undefined : onDeleteOf(link),
  };
}
