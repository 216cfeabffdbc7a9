import type { PGlite } from '@electric-sql/pglite';
import { rowBytes, type DataRow } from '../request/Budget.js';

const PAGE_ROWS = 200;
const EXECUTE = 'E'.charCodeAt(0);
/** The protocol's Execute for the unnamed portal, with a limit on its rows. */
const nextPage = Uint8Array.of(EXECUTE, 0, 0, 0, 9, 0, 0, 0, 0, PAGE_ROWS);

const isRow = <Message extends { name: string }>(message: Message): message is Message & DataRow =>
  message.name === 'dataRow';

/**
 * Runs a read, and tells `count` the bytes of each page of its rows, so that it can throw before the rest is in memory.
 * PGlite itself gives a result only whole. Nothing else may use it meanwhile.
 */
export async function readInPages(pglite: PGlite, sql: string, values: unknown[], count: (bytes: number) => void) {
  const { execProtocolStream: original } = pglite;
  pglite.execProtocolStream = async (message, options) => {
    if (message[0] !== EXECUTE) return original.call(pglite, message, options);
    const messages = [];
    do {
      const page = await original.call(pglite, nextPage, options);
      count(page.reduce((sum, message) => sum + (isRow(message) ? rowBytes(message) : 0), 0));
      messages.push(...page);
    } while (messages.at(-1)?.name === 'portalSuspended');
    return messages;
  };
  try {
    return await pglite.query(sql, values);
  } finally {
    Reflect.deleteProperty(pglite, 'execProtocolStream');
  }
}
