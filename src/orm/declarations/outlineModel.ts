import type { EntityMetadata } from '@mikro-orm/postgresql';
import { plural, verboseName } from '../../base/wording.js';
import { isUniqueOn, uniqueIndexOn } from '../../database/SystemCatalog.js';
import type { ModelOptions } from '../../model/declaration.js';
import { standardActions, type Field, type Model, type OperationKind } from '../../model/model.js';
import { concreteOf, hasExistingTable, type Binding, type Mapping } from '../entities/Binding.js';
import type { EntityColumns } from '../entities/EntityColumns.js';
import { formerNameOf, isActionName } from './checkDeclaration.js';
import type { ModelOutline } from './ModelOutline.js';

export const readOperations: readonly OperationKind[] = ['GET', 'LIST'];

/** A model without its fields, and without the options that name fields. */
export function outlineModel(
  mapping: Mapping,
  columns: EntityColumns,
  entity: EntityMetadata,
  name: string,
  binding?: Binding,
): ModelOutline {
  const declaration = binding?.declaration;
  const options: ModelOptions = declaration?.options ?? { app: 'app', managed: false, operations: [] };
  const concrete = binding && concreteOf(binding).declaration;
  const table = mapping.tables.ofEntity(entity);
  const stored = !binding || hasExistingTable(binding) ? mapping.catalog?.get(table) : undefined;
  const isView = stored?.isView ?? Boolean(entity.view);
  const key = columns.key(entity);
  const keyIndex =
    stored &&
    uniqueIndexOn(
      stored,
      key.map((column) => column.name),
    );
  const referable = !isView && (!stored || (stored.referable && keyIndex?.deferrable === false));
  const wantsGrants = options.objectGrants !== false && concrete?.options.objectGrants !== false;
  const builtin = declaration?.builtin;
  const verbose = options.verboseName ?? verboseName(name);
  const writeOperations: OperationKind[] = isView
    ? []
    : entity.abstract
      ? ['UPDATE', 'DELETE']
      : ['CREATE', 'UPDATE', 'DELETE'];
  const fields = new Map<string, Field>();
  const model: ModelOutline['model'] = {
    name,
    app: options.app,
    modelName: name.toLowerCase(),
    label: `${options.app}.${name.toLowerCase()}`,
    verboseName: verbose,
    verboseNamePlural: options.verboseNamePlural ?? plural(verbose),
    source: declaration?.source,
    exposed: binding !== undefined,
    builtin,
    table,
    managed: concrete?.options.managed ?? false,
    derived: binding !== undefined && !binding.supplied,
    isView,
    indexed: false,
    grantIndex: options.grantIndex ?? concrete?.options.grantIndex,
    sortCopy: undefined,
    referable,
    objectGrants:
      binding !== undefined && referable && wantsGrants && (!builtin || builtin === 'User' || builtin === 'Group'),
    key,
    uniqueKey: !stored || isUniqueOn(stored, key),
    fields,
    actions: [...new Set([...standardActions, ...(options.permissions ?? []).filter(isActionName)])],
    operations: [...new Set(options.operations ?? [...readOperations, ...(concrete?.builtin ? [] : writeOperations)])],
    ordering: [],
    display: undefined,
    latestBy: undefined,
    orderWithRespectTo: undefined,
    uniqueTogether: setsOf(entity.uniques),
    indexTogether: setsOf(entity.indexes),
    proxyFor: undefined,
    renamedFrom: formerNameOf(options),
    family: [],
    discriminator: discriminatorOf(mapping, columns, entity),
  };
  model.family = [model];
  return { model, fields, entity, binding };
}

function setsOf(indexes: readonly { properties?: string | string[] }[]): string[][] {
  return indexes.map(({ properties = [] }) => [properties].flat()).filter((names) => names.length > 0);
}

function discriminatorOf({ orm }: Mapping, columns: EntityColumns, entity: EntityMetadata): Model['discriminator'] {
  const { root } = entity;
  const [name] = root.discriminatorColumn ? (root.properties[root.discriminatorColumn]?.fieldNames ?? []) : [];
  if (name === undefined || root.class === entity.class) return undefined;
  const descends = (candidate: EntityMetadata | undefined): boolean =>
    candidate !== undefined &&
    (candidate.class === entity.class || (!!candidate.extends && descends(orm.getMetadata().find(candidate.extends))));
  const values = Object.entries(root.discriminatorMap ?? {}).filter(([, type]) =>
    descends(orm.getMetadata().find(type)),
  );
  return { column: columns.get(root, name), values: values.map(([value]) => value) };
}
