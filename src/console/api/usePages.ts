import { useState } from 'react';

export interface Connection<Node> {
  nodes: Node[];
  totalCount: number;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export function connectionOf(selection: string): string {
  return `totalCount pageInfo { hasNextPage endCursor } nodes { ${selection} }`;
}

export interface Pages {
  size: number;
  index: number;
  after: string | undefined;
  next(cursor: string): void;
  previous(): void;
}

/** Remembers the cursors that led here, and starts over when `subject` (the filter or order) changes. */
export function usePages(subject: unknown, size = 25): Pages {
  const key = JSON.stringify(subject);
  const [state, setState] = useState({ key, cursors: [] as string[] });
  const cursors = state.key === key ? state.cursors : [];
  return {
    size,
    index: cursors.length,
    after: cursors.at(-1),
    next: (cursor) => setState({ key, cursors: [...cursors, cursor] }),
    previous: () => setState({ key, cursors: cursors.slice(0, -1) }),
  };
}
