import { Kind, type OperationDefinitionNode, parse } from 'graphql';
import { createClient, type SubscribePayload } from 'graphql-ws';
import type { Provenance } from '../../graphql/provenance/provenanceTypes.js';
import type { Api, GraphQLResponse } from '../api/Api.js';
import { messageOf } from '../api/ApiError.js';
import type { UserStorage } from '../api/userStorage.js';
import { parseJson } from '../forms/parseJson.js';

export interface Run {
  /** Without its provenance, which has a panel of its own. */
  response?: GraphQLResponse;
  provenance?: Provenance;
  /** Why there is no response. */
  note?: string;
  /** The user as whom it ran. */
  as?: string;
  ms?: number;
  /** Set while it is under way. */
  stop?(): void;
}

interface Request {
  api: Api;
  as: string | undefined;
  query: string;
  variables: string;
  headers: string;
  /** An offset in `query`. */
  cursor: number;
}

let latest: { owner: UserStorage; runs: Runs } | undefined;

/** One user's runs. They go on while another page is open. */
export function runsOf(owner: UserStorage): Runs {
  if (latest?.owner !== owner) {
    latest?.runs.stopAll();
    latest = { owner, runs: new Runs() };
  }
  return latest.runs;
}

/** The last run of each tab. */
class Runs {
  readonly #byTab = new Map<string, Run>();
  readonly #listeners = new Set<() => void>();

  readonly subscribe = (listener: () => void) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  get(tab: string): Run | undefined {
    return this.#byTab.get(tab);
  }

  stopAll(): void {
    for (const run of this.#byTab.values()) run.stop?.();
  }

  /** Gives the name of the operation that it chose. */
  start(tab: string, { api, as, query, cursor, ...texts }: Request): string | undefined {
    const abort = new AbortController();
    const update = (changes: Run) => abort.signal.aborted || this.#set(tab, { ...this.get(tab), ...changes });
    const fail = (error: unknown) => void update({ note: messageOf(error), stop: undefined });
    this.#set(tab, { as });
    try {
      const operation = operationAt(query, cursor);
      const payload = {
        query,
        operationName: operation?.name?.value,
        variables: parseObject('Variables', texts.variables),
      };
      const typed = Object.entries(parseObject('Headers', texts.headers) ?? {});
      const headers = Object.fromEntries(typed.map(([name, value]) => [name.toLowerCase(), String(value)]));
      if (as) headers['x-grantline-as'] = as;
      const note =
        operation?.operation === 'mutation' ? 'Stopped. The mutation may have been made all the same.' : 'Stopped.';
      update({
        stop() {
          update({ note, stop: undefined });
          abort.abort();
        },
      });
      const send = operation?.operation === 'subscription' ? subscribe : request;
      send({ api, payload, headers, signal: abort.signal }, update).then(() => update({ stop: undefined }), fail);
      return payload.operationName;
    } catch (error) {
      return fail(error);
    }
  }

  #set(tab: string, run: Run): void {
    this.#byTab.set(tab, run);
    for (const listener of this.#listeners) listener();
  }
}

/** The only operation, or else the one under the cursor. The server reports what is wrong with the syntax. */
function operationAt(query: string, cursor: number): OperationDefinitionNode | undefined {
  let operations: OperationDefinitionNode[];
  try {
    operations = parse(query).definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  } catch {
    return undefined;
  }
  if (operations.length < 2) return operations[0];
  const chosen = operations.find(({ loc }) => loc && loc.start <= cursor && cursor <= loc.end);
  if (!chosen) throw new Error('There are several operations. Put the cursor in the one to run.');
  return chosen;
}

function parseObject(name: string, text: string): Record<string, unknown> | undefined {
  if (text.trim() === '') return undefined;
  try {
    const value = parseJson(text);
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Error('Write a JSON object.');
    return { ...value };
  } catch (cause) {
    throw new Error(`${name}: ${messageOf(cause)}`, { cause });
  }
}

interface Sending {
  api: Api;
  payload: SubscribePayload;
  headers: Record<string, string>;
  signal: AbortSignal;
}

async function request({ api, payload, headers, signal }: Sending, update: (run: Run) => void): Promise<void> {
  const started = performance.now();
  const { extensions = {}, ...response } = await api.send(
    { ...payload, extensions: { provenance: true } },
    headers,
    signal,
  );
  const { provenance, ...others } = extensions;
  update({
    response: Object.keys(others).length > 0 ? { ...response, extensions: others } : response,
    provenance: provenance as Provenance | undefined,
    ms: performance.now() - started,
  });
}

async function subscribe({ api, payload, headers, signal }: Sending, update: (run: Run) => void): Promise<void> {
  const { endpoint, token } = api.options;
  const client = createClient({
    url: new URL(endpoint, location.href).href.replace(/^http/, 'ws'),
    connectionParams: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    retryAttempts: 0,
  });
  const results = client.iterate(payload);
  signal.addEventListener('abort', () => void results.return?.());
  try {
    for await (const response of results) update({ response: response as GraphQLResponse });
  } catch (failure) {
    const message = failure instanceof CloseEvent && failure.reason ? failure.reason : 'The connection has failed.';
    update({ response: { errors: Array.isArray(failure) ? failure : [{ message }] } });
  }
}
