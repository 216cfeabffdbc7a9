import type { FieldDeclaration } from '../../model/declaration.js';
import { quoted } from '../../model/errors.js';
import {
  columnsOf,
  holdsForeignKey,
  type Column,
  type Field,
  type Relation,
  type ScalarField,
} from '../../model/model.js';
import { didYouMean } from '../../model/wording.js';
import { concreteOf, hasExistingTable, reportField, type Binding } from './Binding.js';
import type { Drafts } from './Drafts.js';
import type { ModelDraft } from './ModelDraft.js';
import { parseDefault } from './parseDefault.js';
import { serves, typeFor } from './scalarTypes.js';
import { parseTable, tableLabel } from './tableNames.js';

/** Compares what each field declares with how it is stored. */
export function checkFields(drafts: Drafts, draft: ModelDraft): void {
  const { binding, fields } = draft;
  if (!binding) return;
  for (const declared of binding.declaration.fields) {
    const field = fields.get(declared.name);
    if (!field) continue;
    const mistakes = [
      ...(field.kind === 'scalar' ? scalarMistakes(drafts, draft, field, declared) : []),
      ...(field.kind === 'relation' ? relationMistakes(field, declared) : []),
      ...defaultMistakes(field, declared),
      ...(binding.proxyFor || hasExistingTable(binding) ? idleOptions(draft, binding, field, declared) : []),
    ];
    for (const text of mistakes) reportField(drafts.mapping.problems, binding.declaration, declared, text);
  }
}

function written({ typeName, list }: FieldDeclaration): string {
  return list ? `[${typeName}]` : typeName;
}

function* scalarMistakes(
  { mapping }: Drafts,
  { model, entity }: ModelDraft,
  { column }: ScalarField,
  declared: FieldDeclaration,
) {
  const isScalar = declared.typeKind === 'scalar' || declared.typeKind === 'enum';
  if (!isScalar || !serves(declared, column)) {
    yield `has the type ${written(declared)}, but its column "${column.name}" is ${column.type}. Expected ${typeFor(column)}.`;
    return;
  }
  const labels = mapping.catalog?.column(model.table, column.name)?.labels ?? entity.properties[declared.name]?.items;
  const stored = labels?.map(String) ?? [];
  for (const { name, value } of stored.length > 0 ? (declared.choices ?? []) : []) {
    if (stored.includes(String(value))) continue;
    yield `cannot store ${declared.typeName}.${name} as ${quoted(value)}.${didYouMean(String(value), stored)} A resolver map gives enum values, as in { ${declared.typeName}: { ${name}: … } }.`;
  }
}

function* relationMistakes({ target, many, owning, local, remote, through }: Relation, declared: FieldDeclaration) {
  if (declared.typeName !== target.name || !target.exposed || declared.list !== many) {
    const advice = target.exposed ? '' : ` Its type needs @model, or the field a resolver and @field(computed: true).`;
    yield `has the type ${written(declared)}, but is stored as a relation to ${many ? `[${target.name}]` : target.name}.${advice}`;
  }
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
  const [column, second] = columnsOf(field);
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
  { model, entity }: ModelDraft,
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
    through: options.through && tableLabel(parseTable(options.through, model.table.schema)),
    throughColumns: options.throughColumns?.join(', '),
  };
  for (const [option, value] of Object.entries(actual) as [keyof typeof actual, unknown][]) {
    if (wanted[option] === undefined || wanted[option] === value) continue;
    const truth = value === undefined ? 'has none' : `has ${quoted(value)}`;
    yield `has @field(${option}: ${quoted(options[option])}), which has no effect: ${deciderOf(binding)} decides, and ${truth}.`;
  }
  if (options.maxLength !== undefined && field.kind !== 'scalar' && !options.computed) {
    yield 'has @field(maxLength:), which has no effect on a value that the entity converts.';
  }
}

export function deciderOf(binding: Binding): string {
  if (binding.proxyFor) return concreteOf(binding).declaration.name;
  return binding.supplied ? `the entity ${binding.entityName}` : `the table "${tableLabel(binding.table)}"`;
}
