import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import { operatorsFor } from '../../model/filter.js';
import { isComputed, type FieldDeclaration } from '../../model/declaration.js';
import {
  columnsOf,
  holdsForeignKey,
  refersToKey,
  type Column,
  type Field,
  type Relation,
  type ScalarField,
} from '../../model/model.js';
import { tableLabel } from '../../sql/tableNames.js';
import { concreteOf, hasExistingTable, reportField, type Binding } from '../entities/Binding.js';
import { fieldRuleMistakes } from './checkFieldRules.js';
import type { ModelOutline } from './ModelOutline.js';
import type { Outlines } from './Outlines.js';
import { parseDefault } from './parseDefault.js';
import { serves, typeFor } from './scalarTypes.js';

/** Compares what each field declares with how it is stored. */
export function checkFields(outlines: Outlines, outline: ModelOutline): void {
  const { binding, fields } = outline;
  if (!binding) return;
  for (const declared of binding.declaration.fields) {
    const field = fields.get(declared.name);
    if (!field) continue;
    const misfit = typeMistake(field, declared);
    // Later steps take the type of an exposed field on trust.
    if (misfit) fields.set(field.name, { ...field, exposed: false });
    // Such a target has had its own mistake reported.
    if (declared.typeKind === 'model' && !outlines.ofType(declared.typeName)) continue;
    const mistakes = [
      ...(misfit ? [misfit] : []),
      ...(field.kind === 'scalar' && !misfit ? enumMistakes(outlines, outline, field, declared) : []),
      ...(field.kind === 'relation' ? relationMistakes(field) : []),
      ...defaultMistakes(field, declared),
      ...(isComputed(declared) ? [] : fieldRuleMistakes(field, declared)),
      ...(binding.proxyFor || hasExistingTable(binding)
        ? idleOptions(outlines, outline, binding, field, declared)
        : []),
    ];
    for (const text of mistakes) reportField(outlines.mapping.problems, binding.declaration, declared, text);
  }
}

function typeMistake(field: Field, declared: FieldDeclaration): string | undefined {
  const { typeName, list, hasResolver } = declared;
  const start = `has the type ${list ? `[${typeName}]` : typeName}, but`;
  if (field.kind === 'computed') return undefined;
  if (field.kind === 'scalar') {
    const { column } = field;
    if (serves(declared, column) || (hasResolver && !field.primary)) return undefined;
    return `${start} its column "${column.name}" is ${column.type}. Expected ${typeFor(column)}.`;
  }
  const { target, many } = field;
  if (typeName === target.name && target.exposed && list === many) return undefined;
  const advice = target.exposed ? '' : ` Give ${target.name} a @model type, or mark the field @field(computed: true).`;
  return `${start} is stored as a relation to ${many ? `[${target.name}]` : target.name}.${advice}`;
}

function* enumMistakes(
  { mapping }: Outlines,
  { model, entity }: ModelOutline,
  { column }: ScalarField,
  declared: FieldDeclaration,
) {
  const labels = mapping.catalog?.column(model.table, column.name)?.labels ?? entity.properties[declared.name]?.items;
  const stored = labels?.map(String) ?? [];
  for (const { name, value } of stored.length > 0 ? (declared.choices ?? []) : []) {
    if (stored.includes(String(value))) continue;
    yield `cannot store ${declared.typeName}.${name} as ${quoted(value)}.${didYouMean(String(value), stored)} Give it @storedAs(value:), or a value in a resolver map, as in { ${declared.typeName}: { ${name}: … } }.`;
  }
  const unnamed = stored.filter((label) => declared.choices?.every(({ value }) => String(value) !== label));
  if (unnamed.length === 0 || declared.hasResolver) return;
  mapping.problems.warn(
    declared.source,
    `${model.name}.${declared.name} can hold ${unnamed.map(quoted).join(', ')}, which ${declared.typeName} lacks. Reading such a row is an error.`,
  );
}

function* relationMistakes({ target, owning, local, remote, through }: Relation) {
  if (target.builtin === 'Grant' || target.builtin === 'AuditEvent') {
    yield `cannot be a relation to ${target.name}. Keep its id in a field of type ID.`;
  }
  const family = ({ kind }: Column) =>
    ['int', 'bigint', 'decimal'].includes(kind) ? 'number' : kind === 'other' ? 'text' : kind;
  for (const [index, column] of owning && !through ? local.entries() : []) {
    const other = remote[index];
    if (!other || family(column) === family(other)) continue;
    yield `has the column "${column.name}" of type ${column.type}, but the key of ${target.name} is ${other.type}.`;
  }
}

function* defaultMistakes(field: Field, { options }: FieldDeclaration) {
  if (options.default === undefined || (field.kind === 'relation' && !holdsForeignKey(field))) return;
  // A relation's default is an id, whichever columns its foreign key refers to.
  const byId = field.kind === 'relation' && !refersToKey(field.remote, field.target);
  const [column, second] = byId ? field.target.key : columnsOf(field);
  const start = `has the default ${quoted(options.default)},`;
  if (!column || second) yield `${start} but only a field with one plain column can have one.`;
  else if (field.kind === 'scalar' && field.auto && !field.primary) yield `${start} but its value is made for it.`;
  else {
    const { mistake } = parseDefault(options.default, field.kind === 'scalar' ? field : { column });
    if (mistake) yield `${start} ${mistake}`;
  }
}

/** Where the storage is not this type's to define, an option may only repeat what is so. */
function* idleOptions(
  { mapping }: Outlines,
  { model, entity }: ModelOutline,
  binding: Binding,
  field: Field,
  { name, options }: FieldDeclaration,
) {
  const stored = field.kind === 'computed' ? undefined : field;
  const relation = field.kind === 'relation' ? field : undefined;
  const through = relation?.through;
  const actual = {
    column:
      columnsOf(field)
        .map((column) => column.name)
        .join(', ') || undefined,
    primary: stored?.primary ?? false,
    unique: stored?.unique ?? false,
    onDelete: relation?.onDelete,
    inverseOf: entity.properties[name]?.mappedBy ?? (relation && !relation.owning ? options.inverseOf : undefined),
    through: through && tableLabel(through.table),
    throughColumns: through && [...through.local, ...through.remote].join(', '),
  };
  const wanted = {
    ...options,
    column: options.column?.replaceAll(/\s*,\s*/g, ', '),
    through: options.through && tableLabel(mapping.tables.beside(model.table, options.through)),
    throughColumns: options.throughColumns?.join(', '),
  };
  for (const [option, value] of Object.entries(actual) as [keyof typeof actual, unknown][]) {
    if (wanted[option] === undefined || wanted[option] === value) continue;
    // These named the relation's columns, to which its foreign keys may add some.
    if (relation && !binding.supplied && !binding.proxyFor && ['column', 'throughColumns'].includes(option)) continue;
    const truth = value === undefined ? 'has none' : `has ${quoted(value)}`;
    yield `has @field(${option}: ${quoted(options[option])}), which has no effect: ${deciderOf(binding)} decides, and ${truth}.`;
  }
  if (options.maxLength !== undefined && field.kind !== 'scalar' && !options.computed) {
    yield 'has @field(maxLength:), which has no effect on a value that the entity converts.';
  }
  if (options.search !== undefined && !options.computed) {
    if (field.kind !== 'scalar' || !operatorsFor(field.column).includes('search'))
      yield 'has @field(search:), which has no effect on a value that is not stored as text.';
  }
}

export function deciderOf(binding: Binding): string {
  if (binding.proxyFor) return concreteOf(binding).declaration.name;
  return binding.supplied ? `the entity ${binding.entityName}` : `the table "${tableLabel(binding.table)}"`;
}
