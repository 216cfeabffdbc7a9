/** The limits of the standalone server, on top of those that hold wherever a guarded schema runs. */
export interface HttpLimits {
  /** Bytes of one request body, once decompressed, or of one WebSocket message. */
  bodyBytes: number;
  /** Characters of one document. */
  queryLength: number;
  /** Tokens, and also lines, of one document. */
  tokens: number;
  /** Brackets inside one another, in a document or in its variables. */
  nesting: number;
  /** Fields inside one another. */
  depth: number;
  /** Fields of one document, with fragments written out. */
  fields: number;
  /** Aliases of one operation, with fragments written out. */
  aliases: number;
  /** Operations of one request. */
  batchSize: number;
  /** Rows that one request asks for: each `first` or `last`, times those of the lists around it. */
  estimatedRows: number;
  /** Operations running at once on one WebSocket. */
  socketOperations: number;
  /** Bytes that a WebSocket may leave unread. */
  socketBufferBytes: number;
  /** Time of one request, or of one operation or event on a WebSocket. */
  requestTimeoutMs: number;
  statementTimeoutMs: number;
}

export const defaultHttpLimits: HttpLimits = {
  bodyBytes: 1_048_576,
  queryLength: 100_000,
  tokens: 10_000,
  nesting: 100,
  depth: 20,
  fields: 5000,
  aliases: 200,
  batchSize: 20,
  estimatedRows: 1_000_000,
  socketOperations: 100,
  socketBufferBytes: 50_000_000,
  requestTimeoutMs: 120_000,
  statementTimeoutMs: 15_000,
};
