import { useReducer } from 'react';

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

/**
 * Remembers the cursors that led here, and starts over when `subject` (the filter or order) changes. They are kept in the
 * browser's history, so that Back and a reload return to the same page.
 */
export function usePages(subject: unknown, size = 25): Pages {
  const key = JSON.stringify(subject);
  const [, render] = useReducer((count: number) => count + 1, 0);
  const cursors: string[] = history.state?.pages?.[key] ?? [];
  function turnTo(next: string[]) {
    history.replaceState({ pages: { ...history.state?.pages, [key]: next } }, '');
    render();
  }
  return {
    size,
    index: cursors.length,
    after: cursors.at(-1),
    next: (cursor) => turnTo([...cursors, cursor]),
    previous: () => turnTo(cursors.slice(0, -1)),
  };
}
