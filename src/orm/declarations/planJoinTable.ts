import { didYouMean, snakeCase } from '../../base/wording.js';
import type { FieldDeclaration } from '../../model/declaration.js';
import type { Table } from '../../model/model.js';
import { fitName } from '../../sql/grantTableOf.js';
import { tableLabel, writtenSchemaOf, type Tables } from '../../sql/tableNames.js';
import { concreteOf, hasExistingTable, reportField, type Binding, type Mapping } from '../entities/Binding.js';
import { managedReferenceMistake } from '../tables/findReference.js';
import { isSqlName, isTableName } from './checkDeclaration.js';
import type { EntityPlan, ToOnePlan } from './entityPlan.js';
import { referenceColumns, type Keys } from './Keys.js';

/** A join table lies in its model's schema, unless `through` names another. */
function joinTableOf(tables: Tables, { table }: Binding, field: FieldDeclaration): Table {
  return tables.beside(table, field.options.through ?? fitName(`${table.name}_${snakeCase(field.name)}`));
}

/** The tables of a type: its own, and one for each list that may have a join table. */
export function tablesOf(tables: Tables, binding: Binding): Table[] {
  const lists = binding.declaration.fields.filter(
    ({ list, typeKind, options }) => list && typeKind === 'model' && isTableName(options.through ?? 'default'),
  );
  return [binding.table, ...lists.map((field) => joinTableOf(tables, binding, field))];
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
  const table = joinTableOf(mapping.tables, binding, field);
  // A foreign key to other columns than the key may have more or fewer of them.
  const fits = (names: readonly string[], end: Binding, key: readonly string[]) =>
    names.length > 0 && (names.length === key.length || keys.reference(table, names, end) !== undefined);
  const split = [ownKey.length, ...columns.keys()].find(
    (at) => fits(columns.slice(0, at), binding, ownKey) && fits(columns.slice(at), target, targetKey),
  );
  const [local, remote] = [columns.slice(0, split), columns.slice(split)];
  if (split === undefined || !columns.every(isSqlName) || local.every((name) => remote.includes(name))) {
    return report(
      `needs ${defaults.length} throughColumns, first for this model and then for the other, such as ${JSON.stringify(defaults)}.`,
    );
  }

  const label = tableLabel(table);
  if (writtenSchemaOf(table) === 'grantline' && !binding.declaration.builtin)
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

  const side = (name: string, end: Binding, names: string[]): ToOnePlan => ({
    kind: 'toOne',
    name,
    target: end.entityName,
    columns: names,
    primary: true,
    nullable: false,
    unique: false,
    defaultSql: undefined,
    deleteRule: 'cascade',
    reference: keys.reference(table, names, end),
  });
  const properties = [side('owner', binding, local), side('inverse', target, remote)];
  const isExisting = (other: Binding) =>
    hasExistingTable(other) && (other === binding || tableLabel(other.table) === label);
  const { reference, target: end } = properties.find((each) => each.reference) ?? {};
  if (reference && end && ![...mapping.bindings.values()].some(isExisting))
    return report(managedReferenceMistake(label, end, reference));
  return { name: `${binding.entityName}__${field.name}`, table, properties, links: [], uniques: [], indexes: [] };
}
