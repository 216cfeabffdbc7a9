import express, { type Request, type Response } from 'express';
import { GraphQLError } from 'graphql';
import { limitExceeded } from './limitExceeded.js';
import type { OperationRequest } from './RequestScreen.js';

type ReadOperations = (req: Request, res: Response) => Promise<OperationRequest[]>;

/** Reads a request's operations, and refuses a malformed request whole, before any part of a batch has run. */
export function operationReader(bodyBytes: number): ReadOperations {
  const parseJson = express.json({ limit: bodyBytes });
  const readBody = (req: Request, res: Response) =>
    new Promise<unknown>((resolve, reject) => {
      parseJson(req, res, (error?: unknown) => {
        if (!error) return resolve(req.body);
        const { type, status = 400, message } = error as Error & { type?: string; status?: number };
        if (status === 413) return reject(limitExceeded('bodyBytes', `The body has over ${bodyBytes} bytes`, 413));
        reject(
          badRequest(
            type === 'entity.parse.failed' ? 'The body is not JSON.' : `The body is unreadable: ${message}.`,
            status,
          ),
        );
      });
    });

  return async (req, res) => {
    if (req.method !== 'POST') return [operationIn(fromSearch(searchOf(req)))];
    const body = await readBody(req, res);
    if (body === undefined) {
      throw badRequest('Send a body with "Content-Type: application/json".', req.is('json') === false ? 415 : 400);
    }
    return Array.isArray(body) ? body.map(operationIn) : [operationIn(body)];
  };
}

export function searchOf({ originalUrl }: Request): string {
  const start = originalUrl.indexOf('?');
  return start < 0 ? '' : originalUrl.slice(start);
}

export function badRequest(message: string, status = 400): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_REQUEST', http: { status } } });
}

function fromSearch(search: string): unknown {
  const params = new URLSearchParams(search);
  let variables: unknown;
  try {
    variables = JSON.parse(params.get('variables') ?? 'null');
  } catch {
    throw badRequest('`variables` is not JSON.');
  }
  return { query: params.get('query'), operationName: params.get('operationName'), variables };
}

function operationIn(value: unknown): OperationRequest {
  if (!isRecord(value)) throw badRequest('An operation must be a JSON object.');
  const { query, operationName = null, variables = null, extensions = null } = value;
  if (extensions !== null && !isRecord(extensions)) throw badRequest('`extensions` must be an object.');
  if (variables !== null && !isRecord(variables)) throw badRequest('`variables` must be an object.');
  if (operationName !== null && typeof operationName !== 'string')
    throw badRequest('`operationName` must be a string.');
  // Apollo Server answers a hash alone in the way that makes its client send the full query.
  if (typeof query !== 'string' && !extensions?.persistedQuery) throw badRequest('`query` must be a string.');
  return { query: typeof query === 'string' ? query : '', operationName, variables };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
