import { EntitySchema, type EntityClass, type EntitySchemaMetadata } from '@mikro-orm/postgresql';
import { opaqueIdent } from '../../database/ormPatches.js';
import { columnOf } from '../../model/values.js';
import { writtenSchemaOf } from '../../sql/tableNames.js';
import { valueType } from '../valueTypes.js';
import type { EntityPlan, PropertyPlan } from './entityPlan.js';

type Row = Record<string, unknown>;

export function entitySchemaOf(plan: EntityPlan, classOf: (name: string) => EntityClass): EntitySchema<Row> {
  const properties = plan.properties.map((property) => [property.name, propertyOf(property, classOf)]);
  const together = (sets: string[][]) =>
    sets
      .filter((names) => !plan.links.some(({ name }) => names.includes(name)))
      .map((names) => ({ properties: names }));
  return new EntitySchema<Row>({
    name: plan.name,
    tableName: plan.table.name,
    schema: writtenSchemaOf(plan.table),
    properties: Object.fromEntries(properties) as EntitySchemaMetadata<Row>['properties'],
    uniques: together(plan.uniques),
    indexes: together(plan.indexes),
  });
}

function propertyOf(plan: PropertyPlan, classOf: (name: string) => EntityClass): object {
  if (plan.kind === 'inverse')
    return { kind: plan.cardinality, entity: () => classOf(plan.target), mappedBy: plan.mappedBy };
  if (plan.kind === 'manyToMany')
    return { kind: 'm:n', entity: () => classOf(plan.target), pivotEntity: () => classOf(plan.pivot) };
  const { columns, primary, nullable, unique, defaultSql, mirror } = plan;
  const [name = ''] = columns;
  const shared = {
    fieldNames: [...columns],
    primary,
    nullable,
    unique: unique && !primary,
    ...(mirror
      ? { persist: false, formula: (table: unknown) => `${String(table)}.${opaqueIdent(name)}` }
      : { defaultRaw: defaultSql }),
  };
  if (plan.kind === 'toOne') {
    const { deleteRule, targetKey } = plan;
    const link = {
      entity: () => classOf(plan.target),
      deleteRule,
      ...(targetKey !== undefined && { targetKey }),
      createForeignKeyConstraint: deleteRule !== undefined,
    };
    return { ...shared, ...link, autoincrement: false, ...(unique ? { kind: '1:1', owner: true } : { kind: 'm:1' }) };
  }
  return {
    ...shared,
    type: valueType(columnOf(name, plan.type, nullable), primary),
    columnType: plan.type,
    autoincrement: plan.identity,
    ...(plan.generated && { generated: 'stored' }),
  };
}
