import type { Fetcher, FetcherParams } from '@graphiql/toolkit';
import { type ExecutionResult, getOperationAST, parse } from 'graphql';
import { createClient } from 'graphql-ws';
import type { Provenance } from '../../graphql/provenance/provenanceTypes.js';
import type { Api, GraphQLResponse } from '../api/Api.js';

export interface Run {
  /** Without its provenance, which has a panel of its own. */
  response: GraphQLResponse;
  provenance: Provenance | undefined;
  /** The user as whom it ran. */
  as: string | undefined;
  ms: number;
}

interface Options {
  api: Api;
  /** Read at each run: a new fetcher would make GraphiQL load the schema again. */
  current: { readonly as: string | undefined; readonly tab: string };
  onRun(tab: string, run: Run): void;
}

export function createFetcher({ api, current, onRun }: Options): Fetcher {
  return async (request, { headers: typed, documentAST } = {}) => {
    const headers = Object.fromEntries(Object.entries(typed ?? {}).map(([name, value]) => [name, String(value)]));
    // GraphiQL's own request for the schema comes without a document.
    if (request.operationName === 'IntrospectionQuery' && !documentAST) {
      return (await api.send(request)) as ExecutionResult;
    }

    const { as, tab } = current;
    if (as) headers['x-grantline-as'] = as;
    const operation = operationOf(request);
    const params = { ...request, operationName: operation?.name?.value };
    if (operation?.operation === 'subscription') return subscribe(api, params, headers);

    const started = performance.now();
    const { extensions = {}, ...response } = await api.send({ ...params, extensions: { provenance: true } }, headers);
    const { provenance, ...others } = extensions;
    const shown = Object.keys(others).length > 0 ? { ...response, extensions: others } : response;
    onRun(tab, {
      response: shown,
      provenance: provenance as Provenance | undefined,
      as,
      ms: performance.now() - started,
    });
    return shown as ExecutionResult;
  };
}

/** GraphiQL notices an edit only after a pause, so a quick run comes with the name of the operation before it. */
function operationOf({ query, operationName }: FetcherParams) {
  try {
    const document = parse(query);
    return getOperationAST(document) ?? getOperationAST(document, operationName);
  } catch {
    // The server reports what is wrong with the syntax.
    return undefined;
  }
}

function subscribe({ options: { endpoint, token } }: Api, params: FetcherParams, headers: Record<string, string>) {
  const client = createClient({
    url: new URL(endpoint, location.href).href.replace(/^http/, 'ws'),
    connectionParams: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    retryAttempts: 0,
  });
  return client.iterate(params) as AsyncIterable<ExecutionResult>;
}
