import type { Fetcher, FetcherParams } from '@graphiql/toolkit';
import { type ExecutionResult, getOperationAST } from 'graphql';
import { createClient } from 'graphql-ws';
import type { Api, GraphQLResponse } from '../api/Api.js';
import type { Provenance } from './provenance.js';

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
  return async (params, { headers: typed, documentAST } = {}) => {
    const headers = Object.fromEntries(Object.entries(typed ?? {}).map(([name, value]) => [name, String(value)]));
    // GraphiQL's own request for the schema comes without a document.
    if (params.operationName === 'IntrospectionQuery' && !documentAST)
      return (await api.send(params)) as ExecutionResult;

    const { as, tab } = current;
    if (as) headers['x-grantline-as'] = as;
    if (documentAST && getOperationAST(documentAST, params.operationName)?.operation === 'subscription') {
      return subscribe(api, params, headers);
    }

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

function subscribe({ options: { endpoint, token } }: Api, params: FetcherParams, headers: Record<string, string>) {
  const client = createClient({
    url: new URL(endpoint, location.href).href.replace(/^http/, 'ws'),
    connectionParams: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    retryAttempts: 0,
  });
  return client.iterate(params) as AsyncIterable<ExecutionResult>;
}
