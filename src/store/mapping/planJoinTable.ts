import type { FieldDeclaration } from '../../model/declaration.js';
import type { Table } from '../../model/model.js';
import { didYouMean, snakeCase } from '../../model/wording.js';
import { fitName } from '../grantTableOf.js';
import { concreteOf, hasExistingTable, reportField, type Binding, type Mapping } from './Binding.js';
import { isSqlName, isTableName } from './checkDeclaration.js';
import type { EntityPlan, ToOnePlan } from './entityPlan.js';
import { referenceColumns, type Keys } from './Keys.js';
import { parseTable, tableLabel } from './tableNames.js';

/** A join table lies in its model's schema, unless `through` names another. */
export function joinTableOf({ table }: Binding, field: FieldDeclaration): Table {
  return parseTable(field.options.through ?? fitName(`${table.name}_${snakeCase(field.name)}`), table.schema);
}

/** The entity for the join table of a many-to-many field. Its default names are Django's. */
export function planJoinTable(
  mapping: Mapping,
  keys: Keys,
  binding: Binding,
  field: FieldDeclaration,
): EntityPlan | undefined {
  const report = (text: string) => reportField(mapping.problems, binding.declaration, field, text);
  const declaredTarget = mapping.bindings.get(field.typeName);
  const target = declaredTarget && concreteOf(declaredTarget);
  const [ownKey, targetKey] = [keys.columns(binding), target && keys.columns(target)];
  if (!target || !ownKey || !targetKey) return undefined;

  const prefix = (side: Binding, direction: string) =>
    `${target === binding ? direction : ''}${side.declaration.name.toLowerCase()}`;
  const defaults = [
    ...referenceColumns(prefix(binding, 'from_'), ownKey),
    ...referenceColumns(prefix(target, 'to_'), targetKey),
  ];
  const { through, throughColumns: columns = defaults } = field.options;
  if (through !== undefined && !isTableName(through)) {
    return report(`has the join table "${through}"; expected "name" or "schema.name", each of 1 to 63 bytes.`);
  }
  const [local, remote] = [columns.slice(0, ownKey.length), columns.slice(ownKey.length)];
  if (columns.length !== defaults.length || !columns.every(isSqlName) || local.every((name) => remote.includes(name))) {
    return report(
      `needs ${defaults.length} throughColumns, first for this model and then for the other, such as ${JSON.stringify(defaults)}.`,
    );
  }

  const table = joinTableOf(binding, field);
  const label = tableLabel(table);
  if (table.schema === 'grantline' && !binding.declaration.builtin)
    return report(`cannot use "${label}": that schema is Grantline's own.`);
  if (mapping.catalog && hasExistingTable(binding)) {
    const names = mapping.catalog.get(table)?.columns.map(({ name }) => name);
    if (!names && field.hasResolver && through === undefined) return undefined;
    if (!names)
      return report(
        `needs the join table "${label}", which does not exist. Name it with @field(through:), or use inverseOf for a one-to-many list.`,
      );
    const missing = columns.find((name) => !names.includes(name));
    if (missing)
      return report(
        `needs the column "${missing}", which "${label}" does not have.${didYouMean(missing, names)} Name the columns with throughColumns.`,
      );
  }

  const side = (name: string, { entityName }: Binding, names: string[]): ToOnePlan => ({
    kind: 'toOne',
    name,
    target: entityName,
    columns: names,
    primary: true,
    nullable: false,
    unique: false,
    defaultSql: undefined,
    deleteRule: 'cascade',
  });
  const properties = [side('owner', binding, local), side('inverse', target, remote)];
  return { name: `${binding.entityName}__${field.name}`, table, properties, uniques: [], indexes: [] };
}
