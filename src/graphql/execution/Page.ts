import type { Row } from '../../reads/Row.js';

interface PageParts {
  readonly rows: readonly Row[];
  cursorOf(row: Row): string;
  totalCount(): unknown;
  hasNextPage(): unknown;
  hasPreviousPage(): unknown;
}

/** The value of a connection field. Its parts are worked out only if the query selects them. */
export class Page {
  constructor(readonly parts: PageParts) {}

  cursorAt(index: number): string | null {
    const row = this.parts.rows.at(index);
    return row ? this.parts.cursorOf(row) : null;
  }
}

export class Edge {
  constructor(
    readonly page: Page,
    readonly row: Row,
  ) {}
}
