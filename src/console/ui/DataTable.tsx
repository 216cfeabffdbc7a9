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
  /** On a narrow screen the rows become cards, unless the header is needed, as for sorting. */
  keepsHeader?: boolean;
}

export function DataTable<Row>({ label, columns, rows, keyOf, keepsHeader }: Props<Row>) {
  const shown = columns.filter((column) => column !== false);
  return (
    <div className="scrolls" role="group" aria-label={label} tabIndex={0}>
      <Table className={keepsHeader ? undefined : 'stacks'} aria-label={label}>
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
                <Table.Td key={index} data-title={column.header === null ? undefined : column.title}>
                  <div>{column.cell(row)}</div>
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
