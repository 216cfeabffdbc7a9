import { useState } from 'react';

/** The ticked ones of the rows in sight. It starts over when `subject` (the filter or the page) changes. */
export function useSelection<Row>(subject: unknown, rows: Row[], idOf: (row: Row) => string) {
  const key = JSON.stringify(subject);
  const [state, setState] = useState({ key, ids: [] as string[] });
  if (state.key !== key) setState({ key, ids: [] });
  const selected = rows.filter((row) => state.ids.includes(idOf(row)));
  return [selected, (next: Row[]) => setState({ key, ids: next.map(idOf) })] as const;
}
