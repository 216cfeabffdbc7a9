import { verboseName } from '../../../base/wording.js';
import type { Column, JoinTable, Model, Relation } from '../../../model/model.js';
import type { FieldDoc, ModelDoc } from './metaTypes.js';

/** The model that Django would make for a many-to-many field, with the same names. */
export function joinTableDoc(
  relation: Relation,
  through: JoinTable,
  docOf: (typeName: string) => ModelDoc | undefined,
): ModelDoc {
  const { model, target } = relation;
  const objectName = `${model.name}_${relation.name}`;
  const [from, to] =
    model === target ? [`from_${model.modelName}`, `to_${model.modelName}`] : [model.modelName, target.modelName];
  const doc: ModelDoc = {
    objectName,
    modelName: objectName.toLowerCase(),
    appLabel: model.app,
    label: `${model.app}.${objectName.toLowerCase()}`,
    description: `The join table of ${model.name}.${relation.name}.`,
    verboseName: `${from}-${to} relationship`,
    verboseNamePlural: `${from}-${to} relationships`,
    table: through.table,
    managed: model.managed,
    abstract: false,
    autoCreated: true,
    ordering: [],
    uniqueSets: model.derived && model.managed ? [[from, to]] : [],
    indexSets: [],
    existingTable: !(model.derived && model.managed),
    permissions: [],
    rules: [],
    validations: [],
    operations: [],
    parents: [],
    members: [],
    relatedObjects: [],
  };
  const side = (name: string, end: Model, names: readonly string[], key: readonly Column[]): FieldDoc => ({
    name,
    model: doc,
    type: `${end.name}!`,
    dataType: `Foreign key to ${end.name}`,
    verboseName: verboseName(name),
    helpText: undefined,
    columns: names.map((column, index) => ({ name: column, type: key[index]?.type ?? '' })),
    nullable: false,
    declaredUnique: false,
    primaryKey: true,
    auto: false,
    computed: false,
    declaredDefault: undefined,
    maxLength: undefined,
    editable: 'NEVER',
    choices: undefined,
    relatedModel: docOf(end.name),
    arguments: [],
    guards: [],
    role: 'field',
    inherited: false,
  });
  doc.concreteModel = doc;
  doc.members.push(side(from, model, through.local, relation.local), side(to, target, through.remote, relation.remote));
  return doc;
}
