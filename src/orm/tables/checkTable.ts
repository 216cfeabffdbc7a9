import { didYouMean, listOf } from '../../base/wording.js';
import { sameMembers, type ExistingTable } from '../../database/SystemCatalog.js';
import { columnsOf } from '../../model/model.js';
import { tableLabel, type Tables } from '../../sql/tableNames.js';
import { deciderOf } from '../declarations/checkFields.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import { readOperations } from '../declarations/outlineModel.js';
import { concreteOf, hasExistingTable, type Binding, type Mapping } from '../entities/Binding.js';

/** Compares a model with a table that is not its own to define. */
export function checkTable({ tables, catalog, problems }: Mapping, outline: ModelOutline): void {
  const { model, binding } = outline;
  if (!binding || !(binding.proxyFor || hasExistingTable(binding))) return;
  const table = binding.proxyFor ? undefined : catalog?.get(model.table);
  const mistakes = [...idleOptions(tables, outline, binding), ...(table ? tableMistakes(outline, table) : [])];
  const writes = model.operations.filter((operation) => !readOperations.includes(operation));
  if (model.isView && writes.length > 0)
    mistakes.push(`is a view, so it cannot have the operations ${listOf(writes, 'and')}.`);
  if (concreteOf(binding).declaration.builtin && writes.length > 0) {
    mistakes.push(`stands for a built-in model, so it cannot have the operations ${listOf(writes, 'and')}.`);
  }
  for (const text of mistakes) problems.add(model.source, `${model.name} ${text}`);
}

function* idleOptions(tables: Tables, { model }: ModelOutline, binding: Binding) {
  const { options } = binding.declaration;
  const label = tableLabel(model.table);
  if (options.table !== undefined && tableLabel(tables.beside(model.table, options.table)) !== label) {
    yield `has table: "${options.table}", which has no effect: ${deciderOf(binding)} decides, and has "${label}".`;
  }
  for (const option of ['uniqueTogether', 'indexTogether'] as const) {
    for (const names of options[option] ?? []) {
      const key = [...model.fields.values()]
        .filter((field) => field.kind !== 'computed' && field.primary)
        .map(({ name }) => name);
      if (
        !names.every((name) => model.fields.has(name)) ||
        [key, ...model[option]].some((set) => sameMembers(set, names))
      )
        continue;
      yield `has ${JSON.stringify(names)} in ${option}, which has no effect: ${deciderOf(binding)} decides, and has no such index.`;
    }
  }
}

function* tableMistakes({ model }: ModelOutline, table: ExistingTable) {
  const label = tableLabel(model.table);
  const names = table.columns.map(({ name }) => name);
  for (const field of model.fields.values()) {
    for (const { name } of columnsOf(field)) {
      if (names.includes(name)) continue;
      yield `keeps ${field.name} in the column "${name}", which "${label}" does not have.${didYouMean(name, names)} Run your migrations first.`;
    }
  }
  // A key that two rows can share would let the rules of one decide on the other.
  const key = model.key.map(({ name }) => name);
  const primary = table.indexes.find((index) => index.primary);
  if (primary && !model.uniqueKey) {
    yield `has the key (${key.join(', ')}), which is not unique in "${label}". Its primary key is (${primary.columns.join(', ')}); mark those fields with @field(primary: true).`;
  }
}
