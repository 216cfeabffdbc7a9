import { didYouMean } from '../../base/wording.js';
import { sameMembers } from '../../database/SystemCatalog.js';
import { columnsOf } from '../../model/model.js';
import { tableLabel } from '../../sql/tableNames.js';
import type { Outlines } from '../declarations/Outlines.js';
import { declaredField, reportField } from '../entities/Binding.js';
import { storedEntities } from '../entities/discoverEntities.js';

/** A managed many-to-many field may name a table that something else defines, if it agrees with that. */
export function checkJoinTables({ all, mapping: { orm, tables, problems } }: Outlines): void {
  const users = new Map<string, { name: string; columns: readonly string[]; isModel: boolean }>();
  for (const { model } of all.filter((outline) => outline.model.exposed && !outline.model.proxyFor)) {
    const columns = [...model.fields.values()].flatMap(columnsOf).map(({ name }) => name);
    users.set(tableLabel(model.table), { name: model.name, columns, isModel: true });
  }
  const entities = storedEntities(orm);
  const entityByTable = new Map(entities.map((entity) => [tableLabel(tables.ofEntity(entity)), entity.className]));

  for (const { model, binding } of all) {
    if (!binding || !model.derived || !model.managed || model.proxyFor) continue;
    for (const field of model.fields.values()) {
      const declared = declaredField(binding, field.name);
      if (field.kind !== 'relation' || !field.owning || !field.through || !declared) continue;
      const report = (text: string) => reportField(problems, binding.declaration, declared, text);
      const label = tableLabel(field.through.table);
      const columns = [...field.through.local, ...field.through.remote];
      const other = users.get(label);
      const missing = columns.find((name) => !other?.columns.includes(name));
      if (other?.isModel) {
        if (missing)
          report(
            `needs the column "${missing}", which ${other.name} does not have.${didYouMean(missing, other.columns)}`,
          );
      } else if (entityByTable.has(label)) {
        report(`goes through the table of the entity ${entityByTable.get(label)}, which then needs a @model type.`);
      } else if (!other) users.set(label, { name: `${model.name}.${field.name}`, columns, isModel: false });
      else if (!sameMembers(other.columns, columns)) {
        report(
          `shares the join table "${label}" with ${other.name}, but not its columns. Give it another, or use inverseOf.`,
        );
      }
    }
  }
}
