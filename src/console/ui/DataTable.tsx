import { Table, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';

export interface Column<Row> {
  title: string;
  /** In place of the title; null shows the title to screen readers only. */
  header?: ReactNode;
  sort?: 'ascending' | 'descending';
  width?: number | string;
  cell(row: Row): ReactNode;
}

interface Props<Row> {
  label: string;
  columns: (Column<Row> | false)[];
  rows: readonly Row[];
  keyOf(row: Row): string;
  /** Below this width the table scrolls sideways. */
  minWidth?: number;
}

export function DataTable<Row>({ label, columns, rows, keyOf, minWidth = 560 }: Props<Row>) {
  const shown = columns.filter((column) => column !== false);
  return (
    <div className="scrolls" role="group" aria-label={label} tabIndex={0}>
      <Table miw={minWidth} aria-label={label}>
        <Table.Thead>
          <Table.Tr>
            {shown.map(({ title, header = title, sort, width }, index) => (
              <Table.Th key={index} w={width} aria-sort={sort}>
                {header ?? <VisuallyHidden>{title}</VisuallyHidden>}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row) => (
            <Table.Tr key={keyOf(row)}>
              {shown.map((column, index) => (
                <Table.Td key={index}>{column.cell(row)}</Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
