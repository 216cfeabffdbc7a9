import type { RequestListener } from 'node:http';
import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';

export interface Metrics {
  request(status: number, ms: number): void;
  /** Takes the codes of one result's errors. */
  errors(codes: readonly string[]): void;
  statement(ms: number): void;
  /** Answers `/metrics`. It gets a port of its own, so that a proxy in front of the API cannot expose it. */
  handler: RequestListener;
}

const buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const DENIALS = ['FORBIDDEN', 'UNAUTHENTICATED'];
/** A resolver can make up codes, and each label value costs memory for good. */
const KNOWN_CODES = new Set([
  'NOT_FOUND',
  'BAD_USER_INPUT',
  'CONFLICT',
  'LIMIT_EXCEEDED',
  'UNAVAILABLE',
  'BAD_REQUEST',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'INTERNAL_SERVER_ERROR',
]);

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Histogram({
    name: 'grantline_request_duration_seconds',
    help: 'Time to answer a request to /graphql, by HTTP status.',
    labelNames: ['status'],
    buckets,
    registers,
  });
  const statements = new Histogram({
    name: 'grantline_statement_duration_seconds',
    help: 'Time of one SQL statement, with the wait for a connection.',
    buckets,
    registers,
  });
  const counter = (name: string, help: string) => new Counter({ name, help, labelNames: ['code'], registers });
  const denials = counter('grantline_denials_total', 'Fields and requests refused for lack of permission, by code.');
  const errors = counter('grantline_errors_total', 'Other errors sent to clients, by code.');
  for (const code of DENIALS) denials.inc({ code }, 0);

  return {
    request: (status, ms) => requests.observe({ status }, ms / 1000),
    statement: (ms) => statements.observe(ms / 1000),
    errors(codes) {
      for (const code of codes) {
        if (DENIALS.includes(code)) denials.inc({ code });
        else errors.inc({ code: KNOWN_CODES.has(code) ? code : 'OTHER' });
      }
    },
    handler(req, res) {
      if (req.url?.split('?')[0] !== '/metrics') return void res.writeHead(404).end();
      registry.metrics().then(
        (text) => res.writeHead(200, { 'content-type': registry.contentType }).end(text),
        () => res.writeHead(500).end(),
      );
    },
  };
}
