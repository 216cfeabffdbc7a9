import { Checkbox } from '@mantine/core';
import type { Column } from './DataTable.js';

interface Options<Row> {
  /** The rows on this page that may be selected. */
  selectable: Row[];
  selected: Row[];
  labelOf(row: Row): string;
  onSelect(selected: Row[]): void;
}

export function selectionColumn<Row>({ selectable, selected, labelOf, onSelect }: Options<Row>): Column<Row> {
  const isSelected = (row: Row) => selected.includes(row);
  const onChange = (changed: Row[], on: boolean) =>
    onSelect(selectable.filter((row) => (changed.includes(row) ? on : isSelected(row))));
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
