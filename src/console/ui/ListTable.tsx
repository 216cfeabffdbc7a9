import type { ReactNode } from 'react';
import type { useList } from '../api/useList.js';
import { type Column, DataTable } from './DataTable.js';
import { Loaded } from './Loaded.js';
import { ConnectionPager } from './Pager.js';

interface Props<Row> {
  label: string;
  from: ReturnType<typeof useList<Row>>;
  columns: (Column<Row> | false)[];
  empty: ReactNode;
}

/** A page of a generated list, with its loading, empty and error states. */
export function ListTable<Row extends { id: string }>({ label, from: { list, pages }, columns, empty }: Props<Row>) {
  return (
    <Loaded from={list}>
      {(page) => (
        <>
          {page.nodes.length > 0 ? (
            <DataTable label={label} rows={page.nodes} keyOf={({ id }) => id} columns={columns} />
          ) : (
            empty
          )}
          <ConnectionPager pages={pages} of={page} />
        </>
      )}
    </Loaded>
  );
}
