// What is needed of node-postgres beyond its types and its documentation.
import { connect } from 'node:net';
import { finished } from 'node:stream/promises';
import pg from 'pg';
import type { DataRow } from './request/Budget.js';

/** What a submitted query is given to write its messages on. */
export interface Wire extends Pick<pg.Connection, 'stream' | 'sync'> {
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; values: string[] }): void;
  describe(message: { type: 'P' }): void;
  close(message: { type: 'S'; name: string }): void;
  execute(): void;
}

/** What the client calls on a submitted query. */
interface Answered {
  callback: (error: Error | null, result: unknown) => void;
  handleDataRow(message: DataRow): void;
  handleCommandComplete(message: unknown, wire: Wire): void;
  handleError(error: Error, wire: Wire): void;
}

/** The base of a query that writes its own messages, and leaves the parsing of rows to the driver. */
export const Query = pg.Query as unknown as new (text: string) => Answered;

/** For a query that the client is done with. */
export function forgetResults(query: Answered): void {
  Object.assign(query, { _result: undefined, _results: undefined });
}

/** The rows of the statement that the query has just completed. */
export function rowsOf(query: Answered): unknown[] {
  const { rows }: pg.QueryResult = Reflect.get(query, '_result');
  return rows;
}

type Connected = pg.PoolClient &
  Pick<pg.Client, 'host' | 'port' | 'connection'> & { processID: number; secretKey: number };

const CANCEL_REQUEST_CODE = 80_877_102;

/** Asks the server, on another socket, to cancel the client's running statement. The request may be lost. */
export async function cancelStatement(client: pg.PoolClient, timeoutMs: number): Promise<void> {
  const { host, port, processID, secretKey } = client as Connected;
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((word, i) => request.writeInt32BE(word, i * 4));
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.setTimeout(timeoutMs, () => socket.destroy()).write(request);
  await finished(socket.resume()).catch(() => {});
}

/** Fails the client's running statement, without a word to the server. */
export function dropConnection(client: pg.PoolClient): void {
  (client as Connected).connection.stream.destroy();
}

/** Whether a pool gave up waiting for a free connection. Only the message tells. */
export function isPoolTimeout(error: Error): boolean {
  return error.message.startsWith('timeout exceeded');
}
