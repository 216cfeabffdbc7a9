import { getNamedType, getNullableType, isEnumType, isListType, isNonNullType } from 'graphql';
import { editableOf, fieldRulesOf, valueRulesOf } from '../../../model/fieldRules.js';
import { columnsOf, type Field } from '../../../model/model.js';
import type { Blueprint } from '../../Blueprint.js';
import { declarationsOf, type AnyField, type FieldHolder } from '../../schema/typesOf.js';
import { argumentDocs } from './argumentDocs.js';
import { dataTypeOf, scalarNames, servedTypeOf } from './dataTypeOf.js';
import { guardsOf } from './guardsOf.js';
import type { FieldDoc, ModelDoc } from './metaTypes.js';

export interface FieldPlace {
  readonly blueprint: Blueprint;
  readonly model: ModelDoc;
  readonly type: FieldHolder;
  readonly docOf: (typeName: string) => ModelDoc | undefined;
}

/** On an interface, `field` is that of a model that implements it. */
export function fieldDoc({ blueprint, model, type, docOf }: FieldPlace, field: Field): FieldDoc {
  const { name } = field;
  const declared: AnyField | undefined = type.getFields()[name];
  const named = declared && getNamedType(declared.type);
  const property = blueprint.engine.storage.entityOf(field.model).properties[name];
  // The entity stores a custom type or an embeddable in its own way, and a resolver may stand in for a property.
  const ownWay = field.kind === 'computed' && field.writable ? property : undefined;
  const parts = Object.values(ownWay?.kind === 'embedded' && !ownWay.object ? ownWay.embeddedProps : [ownWay]);
  const columns = ownWay
    ? parts.flatMap(
        (part) => part?.fieldNames?.map((column, i) => ({ name: column, type: part.columnTypes[i] ?? '' })) ?? [],
      )
    : columnsOf(field);
  const stored = field.kind === 'computed' ? undefined : field;
  const scalar = field.kind === 'scalar' ? field : undefined;
  const usual = Object.entries(blueprint.names.renamed).find(([, served]) => served === named?.name)?.[0];
  const list = declared !== undefined && isListType(getNullableType(declared.type));
  const nullable =
    stored && columns.length > 0 ? columnsOf(stored).some((column) => column.nullable) : ownWay?.nullable;
  return {
    name,
    model,
    type: declared ? String(declared.type) : `${scalarNames[columnsOf(field)[0]?.kind ?? 'other']}!`,
    dataType: stored ? dataTypeOf(stored) : servedTypeOf(usual ?? named?.name ?? '', list),
    verboseName: field.verboseName,
    helpText: declarationsOf(type, name).find(({ description }) => description)?.description ?? property?.comment,
    columns: model.table ? columns : [],
    nullable: nullable ?? !isNonNullType(declared?.type),
    declaredUnique: stored?.unique ?? Boolean(ownWay?.unique),
    primaryKey: stored?.primary ?? false,
    auto: scalar?.auto ?? false,
    computed: !stored && !ownWay,
    declaredDefault: stored?.default ?? (field.model.derived ? undefined : literalDefault(property)),
    maxLength: scalar?.maxLength,
    ...valueRulesOf(field),
    onUpdate: fieldRulesOf(field).onUpdate,
    editable: field.writable ? editableOf(field) : 'NEVER',
    choices: isEnumType(named) ? named.getValues().map((value) => value.name) : property?.items?.map(String),
    relatedModel: docOf(field.kind === 'relation' ? field.target.name : (named?.name ?? '')),
    arguments: argumentDocs(declared?.args ?? []),
    guards: declared ? guardsOf(blueprint, type, declared) : [],
    role: roleOf(field, declared),
    inherited: model.parents.some((parent) => declares(blueprint, parent, name)),
  };
}

function roleOf(field: Field, declared: AnyField | undefined): FieldDoc['role'] {
  if (!declared) return 'unexposed';
  if (field.kind === 'computed' && declared.args.length > 0) return 'method';
  return field.kind === 'relation' && field.through && field.owning ? 'manyToMany' : 'field';
}

/** The database has the last word on an expression, which MikroORM keeps in `defaultRaw`. */
function literalDefault(property: { default?: unknown } | undefined): unknown {
  const value = property?.default;
  return typeof value === 'object' && !Array.isArray(value) ? undefined : value;
}

function declares({ unguarded }: Blueprint, parent: ModelDoc, name: string): boolean {
  const type = unguarded.getType(parent.objectName);
  return type !== undefined && type !== null && 'getFields' in type && name in type.getFields();
}
