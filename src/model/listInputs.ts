import { isEditable } from './fieldRules.js';
import { isInverse, type Field, type Model, type Relation } from './model.js';

/** An input field beside a list, such as `tagsAdd`. */
export interface ListInput {
  readonly kind: 'Add' | 'Remove' | 'Create';
  readonly relation: Relation;
  /** For `Create` on an inverse list: the field of the new objects that points back. */
  readonly back?: Relation;
}

/** Each model's, by served name. */
export type ListInputs = ReadonlyMap<Model, ReadonlyMap<string, ListInput>>;

/** The inputs that a model's lists can have. `canCreate` tells whether new objects of a model may be nested. */
export function listInputsOf(model: Model, canCreate: (target: Model) => boolean): ListInput[] {
  if (model.builtin) return [];
  return [...model.fields.values()].flatMap((relation): ListInput[] => {
    if (relation.kind !== 'relation' || !relation.many || !relation.exposed) return [];
    const back = relation.owning ? undefined : backOf(relation);
    const kinds = [
      ...(relation.writable ? (['Add', 'Remove'] as const) : []),
      ...((relation.writable || back) && canCreate(relation.target) ? (['Create'] as const) : []),
    ];
    return kinds.map((kind) => ({ kind, relation, back }));
  });
}

/** Whether a write can set it. An inverse list stores nothing itself, but takes nested objects. */
export function isWritten(field: Field, listInputs: ListInputs): boolean {
  return field.writable || [...(listInputs.get(field.model)?.values() ?? [])].some((it) => it.relation === field);
}

/** Only one that a client could set in a create of its own. */
function backOf(relation: Relation): Relation | undefined {
  return [...relation.target.fields.values()]
    .filter((field) => field.kind === 'relation')
    .filter((field) => field.owning && field.exposed && field.writable && isEditable(field, 'CREATE'))
    .find((field) => isInverse(field, relation));
}
