import { Checkbox } from '@mantine/core';
import type { Column } from './DataTable.js';

interface Options<Row> {
  /** The rows on this page that may be selected. */
  selectable: Row[];
  isSelected(row: Row): boolean;
  labelOf(row: Row): string;
  onChange(changed: Row[], selected: boolean): void;
}

export function selectionColumn<Row>({ selectable, isSelected, labelOf, onChange }: Options<Row>): Column<Row> {
  const all = selectable.every(isSelected);
  return {
    title: 'Select',
    width: 1,
    header: (
      <Checkbox
        size="xs"
        aria-label="Select all on this page"
        checked={all}
        indeterminate={!all && selectable.some(isSelected)}
        onChange={({ target }) => onChange(selectable, target.checked)}
      />
    ),
    cell: (row) =>
      selectable.includes(row) && (
        <Checkbox
          size="xs"
          aria-label={`Select ${labelOf(row)}`}
          checked={isSelected(row)}
          onChange={({ target }) => onChange([row], target.checked)}
        />
      ),
  };
}
