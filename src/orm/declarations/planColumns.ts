import { didYouMean } from '../../base/wording.js';
import { sameMembers, uniqueIndexOn, type ExistingTable } from '../../database/SystemCatalog.js';
import type { FieldDeclaration } from '../../model/declaration.js';
import { columnOf } from '../../model/values.js';
import { tableLabel } from '../../sql/tableNames.js';
import { hasExistingTable, reportField, type Binding, type Mapping } from '../entities/Binding.js';
import { managedReferenceMistake } from '../tables/findReference.js';
import type { ScalarPlan, ToOnePlan } from './entityPlan.js';
import type { Keys } from './Keys.js';
import { parseDefault } from './parseDefault.js';
import { managedType } from './scalarTypes.js';

const deleteRules = { RESTRICT: 'no action', CASCADE: 'cascade', SET_NULL: 'set null' };

/** The property for a scalar or to-one field: as the SDL asks or, on an existing table, as the database has it. */
export function planColumns(
  mapping: Mapping,
  keys: Keys,
  binding: Binding,
  field: FieldDeclaration,
): ScalarPlan | ToOnePlan | undefined {
  const columns = keys.columnsOfField(binding, field);
  if (!columns) return undefined;
  const key = keys.fields(binding);
  const primary = key.includes(field);
  const { name, options } = field;
  const unique = (options.unique ?? false) || (primary && key.length === 1);
  const base = { name, columns, primary, unique, nullable: !field.nonNull && !primary, defaultSql: undefined };
  const target = field.typeKind === 'model' ? mapping.bindings.get(field.typeName) : undefined;
  const plan: ScalarPlan | ToOnePlan = target
    ? { ...base, kind: 'toOne', target: target.entityName, deleteRule: deleteRules[options.onDelete ?? 'RESTRICT'] }
    : planScalar(binding, field, base, primary && key.length === 1 && name === 'id');

  const table = hasExistingTable(binding) ? mapping.catalog?.get(binding.table) : undefined;
  const reference = target && keys.reference(binding.table, columns, target);
  if (!table && reference) {
    const text = managedReferenceMistake(tableLabel(binding.table), field.typeName, reference);
    return reportField(mapping.problems, binding.declaration, field, text);
  }
  if (!table) return plan;
  const names = table.columns.map((column) => column.name);
  const missing = columns.find((column) => !names.includes(column));
  if (missing === undefined) return asStored(plan.kind === 'toOne' ? { ...plan, reference } : plan, table);
  // Without its column, a field with a resolver is simply computed.
  if (field.hasResolver && !primary && options.column === undefined && options.computed === undefined) return undefined;
  const text = `needs the column "${missing}", which "${tableLabel(binding.table)}" does not have.${didYouMean(missing, names)} Name the column with @field(column:).`;
  return reportField(mapping.problems, binding.declaration, field, text);
}

function planScalar(
  binding: Binding,
  field: FieldDeclaration,
  base: Omit<ScalarPlan, 'kind' | 'type' | 'identity' | 'generated'>,
  isId: boolean,
): ScalarPlan {
  const { typeName, choices, options } = field;
  const plan = { ...base, kind: 'scalar', type: managedType(field), identity: false, generated: false } as const;
  if (options.default !== undefined) {
    const column = columnOf(field.name, plan.type, plan.nullable);
    return { ...plan, defaultSql: parseDefault(options.default, { column, choices }).sql };
  }
  if (!isId) return plan;
  if (binding.declaration.builtin === 'AuditEvent') return { ...plan, type: 'bigint', identity: true };
  if (typeName === 'Int' || typeName === 'BigInt') return { ...plan, identity: true };
  // Without the database, nothing says that an existing table's ID is a UUID.
  const isUuid = typeName === 'UUID' || (typeName === 'ID' && !options.maxLength && !hasExistingTable(binding));
  return isUuid ? { ...plan, type: 'uuid', defaultSql: 'gen_random_uuid()' } : plan;
}

function asStored(plan: ScalarPlan | ToOnePlan, table: ExistingTable): ScalarPlan | ToOnePlan {
  const columns = table.columns.filter(({ name }) => plan.columns.includes(name));
  const [first] = columns;
  const stored = {
    nullable: !plan.primary && columns.some((column) => column.nullable),
    // A view has no constraints, so there the schema's word counts.
    unique: uniqueIndexOn(table, plan.columns) !== undefined || (plan.unique && (table.isView || plan.primary)),
    // With a default of any kind, the ORM lets an insert leave the column out.
    defaultSql:
      (columns.length === 1 && !first?.generated && (first?.default ?? (first?.triggered && 'null'))) || undefined,
  };
  if (plan.kind === 'toOne') {
    const foreignKey = table.foreignKeys.find((key) => sameMembers(key.columns, plan.reference?.local ?? plan.columns));
    return { ...plan, ...stored, deleteRule: foreignKey?.deleteRule };
  }
  const identity = first?.identity === true || stored.defaultSql?.startsWith('nextval(') === true;
  return { ...plan, ...stored, type: first?.type ?? plan.type, identity, generated: first?.generated ?? false };
}
