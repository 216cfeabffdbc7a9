import { columnsOf, type Column, type Field } from '../../../model/model.js';
import type { Condition } from '../../../policy/condition.js';

/** Whether the condition is false wherever the field names another than this user. Grants on the object do not count. */
export function isPinnedToViewer(condition: Condition, field: Field, userId: string): boolean {
  function pins(part: Condition, columns: readonly Column[], nested: boolean): boolean {
    switch (part.kind) {
      case 'and':
        return part.items.some((item) => pins(item, columns, nested));
      case 'or':
        return part.items.every((item) => (item.kind === 'granted' && !nested) || pins(item, columns, nested));
      case 'compare':
        return part.operator === 'eq' && part.value === userId && columns.some(({ name }) => name === part.column.name);
      case 'related':
        return !nested && part.relation === field && !field.many && pins(part.condition, field.target.key, true);
      default:
        return false;
    }
  }
  return pins(condition, columnsOf(field), false);
}
