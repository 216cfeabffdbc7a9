import type { EntityMetadata, EntityProperty } from '@mikro-orm/postgresql';
import { verboseName } from '../../base/wording.js';
import type { FieldDeclaration } from '../../model/declaration.js';
import type { Column, Field, Model, Relation, Table } from '../../model/model.js';
import { isInstantKind } from '../../model/values.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import type { Outlines } from '../declarations/Outlines.js';
import { isStorableScalar, serves } from '../declarations/scalarTypes.js';
import { findReference, type Reference } from '../tables/findReference.js';
import { concreteOf, declaredField } from './Binding.js';
import { isPlain, isRelation, originOf } from './propertyTraits.js';

export function fieldBase(model: Model, name: string, declared: FieldDeclaration | undefined) {
  return {
    name,
    model,
    exposed: declared !== undefined,
    filterable: declared !== undefined && !declared.hasResolver,
    verboseName: declared?.options.verboseName ?? verboseName(name),
    rules: declared?.options,
    renamedFrom: declared?.options.renamedFrom,
  };
}

/** The field for an entity's property. `declared` is undefined where the type leaves the property out. */
export function readProperty(
  outlines: Outlines,
  outline: ModelOutline,
  property: EntityProperty,
  declared: FieldDeclaration | undefined,
  blank: Record<string, unknown>,
): Field {
  const { model, entity, binding } = outline;
  const { name } = property;
  // A proxy's objects are stored as those of the model that it stands for.
  const original = binding && declaredField(concreteOf(binding), name);
  const options = { ...original?.options, ...declared?.options };
  const { auto, hasDefault, writable } = originOf(entity, property, blank);
  const isTriggered = (column: string) => outlines.mapping.catalog?.column(model.table, column)?.triggered;
  const mayBeLeftOut =
    hasDefault ||
    (model.derived && property.fieldNames?.every(isTriggered)) ||
    options.default !== undefined ||
    (property.nullable === true && !declared?.nonNull);
  const base = {
    ...fieldBase(model, name, declared),
    writable: writable && !model.isView,
    required: writable && !mayBeLeftOut,
  };
  const computed = { ...base, kind: 'computed', filterable: false } as const;
  if (!model.derived && !isPlain(property))
    return isRelation(property) ? { ...computed, writable: false, required: false } : computed;

  const primary = property.primary === true;
  const stored = {
    ...base,
    primary,
    unique: Boolean(property.unique) || (primary && !entity.compositePK),
    default: options.default,
  };
  if (isRelation(property)) return { ...stored, ...linkOf(outlines, outline, property, declared ?? original, stored) };

  const plain = outlines.columns.get(entity, property.fieldNames[0] ?? name);
  const column = options.search === undefined ? plain : { ...plain, language: options.search };
  if (declared && !model.derived && !primary && needsEntityValue(declared, column)) return computed;
  const lengths = [
    options.maxLength,
    Number(/^(?:character varying|varchar|character|char)\((\d+)\)/.exec(column.type)?.[1]),
  ];
  const limits = lengths.filter((length): length is number => length !== undefined && length > 0);
  const maxLength = limits.length > 0 ? Math.min(...limits) : undefined;
  // A resolver may show a value as another type, but nothing can read that back.
  const readOnly = declared && !primary && !serves(declared, column) && { writable: false, required: false };
  return { ...stored, ...readOnly, kind: 'scalar', column, auto, maxLength, choices: (declared ?? original)?.choices };
}

/** An object type over JSON, or the application's own scalar, expects the value that the entity would give it. */
function needsEntityValue(declared: FieldDeclaration, { kind, array }: Column): boolean {
  if (kind === 'json' && !array) return declared.typeName !== 'JSON' && (declared.list || !isStorableScalar(declared));
  return declared.typeKind === 'scalar' && !isStorableScalar(declared) && isInstantKind(kind);
}

function linkOf(
  outlines: Outlines,
  { entity }: ModelOutline,
  property: EntityProperty,
  declared: FieldDeclaration | undefined,
  stored: { writable: boolean },
) {
  const { targetMeta, kind, mappedBy } = property;
  if (!targetMeta) throw new Error(`${entity.className}.${property.name} leads to no entity.`);
  // The type may name a proxy for the entity, or another member of its hierarchy.
  const named = declared && outlines.ofType(declared.typeName);
  const target = named?.entity.root.class === targetMeta.root.class ? named : outlines.ofEntity(targetMeta);
  const owning = !mappedBy;
  const owner = mappedBy ? (targetMeta.properties[mappedBy] ?? property) : property;
  const [ownerEntity, otherEntity] = owning ? [entity, targetMeta] : [targetMeta, entity];

  const many = kind === '1:m' || kind === 'm:n';
  const link = (kind === 'm:n' ? pivotLink : directLink)(outlines, owner, ownerEntity, otherEntity);
  const { local: near, remote: far, through: join } = link;
  return {
    kind: 'relation',
    target: target.model,
    many,
    owning,
    local: owning ? near : far,
    remote: owning ? far : near,
    through: join && (owning ? join : { table: join.table, local: join.remote, remote: join.local }),
    onDelete: owning && !many ? onDeleteOf(property) : undefined,
    // Rows of a join table that is a model are written under that model's rules.
    writable: stored.writable && owning && !(join && outlines.isModelTable(join.table)),
    ...((many || !owning) && { required: false, unique: false }),
  } as const;
}

type Link = Pick<Relation, 'local' | 'remote' | 'through'>;

function directLink(outlines: Outlines, owner: EntityProperty, entity: EntityMetadata, target: EntityMetadata): Link {
  const { columns, mapping } = outlines;
  const declared = { local: owner.fieldNames, remote: owner.referencedColumnNames };
  const { local, remote } = referenceOf(outlines, mapping.tables.ofEntity(entity), target, declared);
  return {
    local: local.map((name) => columns.get(entity, name)),
    remote: remote.map((name) => columns.get(target, name)),
    through: undefined,
  };
}

function pivotLink(outlines: Outlines, owner: EntityProperty, entity: EntityMetadata, target: EntityMetadata): Link {
  const pivot = outlines.mapping.orm.getMetadata().get(owner.pivotEntity);
  const end = (at: EntityMetadata, local: string[]) => {
    const side = pivot.relations.find(({ fieldNames }) => fieldNames?.join() === local.join());
    return { entity: at, local, remote: side?.targetKey ? side.referencedColumnNames : undefined };
  };
  const table = outlines.mapping.tables.ofEntity(pivot);
  return joinOf(outlines, table, end(entity, owner.joinColumns), end(target, owner.inverseJoinColumns));
}

/** One side of a join table: its columns there, and those of the entity that they are said to hold, or else its key. */
interface JoinEnd {
  readonly entity: EntityMetadata;
  readonly local: readonly string[];
  readonly remote?: readonly string[];
}

export function joinOf(outlines: Outlines, table: Table, own: JoinEnd, other: JoinEnd): Link {
  const follow = ({ entity, local, remote = outlines.columns.key(entity).map(({ name }) => name) }: JoinEnd) => {
    const real = referenceOf(outlines, table, entity, { local, remote });
    return { names: real.local, columns: real.remote.map((name) => outlines.columns.get(entity, name)) };
  };
  const [near, far] = [follow(own), follow(other)];
  return { local: near.columns, remote: far.columns, through: { table, local: near.names, remote: far.names } };
}

/** The database's own constraint has the last word. */
function referenceOf({ mapping }: Outlines, table: Table, target: EntityMetadata, declared: Reference): Reference {
  return findReference(mapping.stored, table, mapping.tables.ofEntity(target), declared) ?? declared;
}

export function onDeleteOf({
  deleteRule = 'no action',
  createForeignKeyConstraint,
}: {
  deleteRule?: string;
  createForeignKeyConstraint?: boolean;
}): string | undefined {
  if (createForeignKeyConstraint === false) return undefined;
  const rule = deleteRule.toUpperCase().replace(' ', '_');
  return rule === 'NO_ACTION' ? 'RESTRICT' : rule;
}
