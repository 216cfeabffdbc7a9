import { ApiError, type ResponseError } from './ApiError.js';

/**
 * One root field: as the catalog names it, or one of Grantline's own by its usual name. Values travel as variables, so
 * nothing that a user typed becomes part of a document.
 */
export type Call = ({ field: string } | { builtIn: string }) & CallOptions;

interface CallOptions {
  mutation?: boolean;
  /** An undefined value leaves the argument out. */
  args?: Record<string, Argument>;
  /** Variables that `select` uses. */
  variables?: Record<string, Argument>;
  select?: string | null;
}
export type Argument = readonly [type: string, value: unknown];

export interface GraphQLResponse {
  data?: Record<string, unknown> | null;
  errors?: ResponseError[];
  extensions?: Record<string, unknown>;
}

interface ApiOptions {
  endpoint: string;
  token: string | null;
  /** An app may have renamed Grantline's own types and root fields. */
  renamed?: Readonly<Record<string, string>>;
  onTokenRefused?: () => void;
}

export class Api {
  readonly options: ApiOptions;

  constructor(options: ApiOptions) {
    this.options = options;
  }

  /** The name under which this server knows a built-in root field. */
  rootField(name: string, mutation = false): string {
    return this.options.renamed?.[`${mutation ? 'Mutation' : 'Query'}.${name}`] ?? name;
  }

  async send(body: object, extraHeaders: Record<string, string> = {}, signal?: AbortSignal): Promise<GraphQLResponse> {
    const { endpoint, token, onTokenRefused } = this.options;
    const headers = new Headers({ 'content-type': 'application/json', accept: 'application/json' });
    if (token) headers.set('authorization', `Bearer ${token}`);
    for (const [name, value] of Object.entries(extraHeaders)) headers.set(name, value);

    const response = await fetch(endpoint, { method: 'POST', headers, body: JSON.stringify(body), signal }).catch(
      () => {
        throw new ApiError({ message: 'The server cannot be reached.' });
      },
    );
    if (response.status === 401 && token && headers.get('authorization') === `Bearer ${token}`) onTokenRefused?.();
    const result: GraphQLResponse | null = await response.json().catch(() => null);
    if (result?.data === undefined && !result?.errors) {
      throw new ApiError({ message: `${endpoint} answered with status ${response.status} and no GraphQL result.` });
    }
    return result;
  }

  /** Throws when the root field failed. An error deeper down is left on its object, in `_errors`. */
  async call<Result>(call: Call): Promise<Result> {
    const { data, errors = [] } = await this.send(this.#toRequest(call));
    const result = data?.result ?? null;
    if (result === null && errors[0]) throw new ApiError(errors[0], errors.slice(1));
    for (const error of errors) attach(error, data);
    return result as Result;
  }

  #toRequest(call: Call): object {
    const { mutation, args = {}, variables = {}, select } = call;
    const field = 'field' in call ? call.field : this.rootField(call.builtIn, mutation);
    const served = (type: string) => ('field' in call ? type : type.replace(/\w+/, (name) => this.#typeName(name)));
    const given = Object.entries(args).filter(([, [, value]]) => value !== undefined);
    const all = [...given, ...Object.entries(variables)];
    const definitions = all.map(([name, [type]]) => `$${name}: ${served(type)}`);
    const selection = `${field}${inParentheses(given.map(([name]) => `${name}: $${name}`))}`;
    return {
      query: `${mutation ? 'mutation' : 'query'} Console${inParentheses(definitions)} { result: ${selection} ${select ? `{ ${select} }` : ''} }`,
      variables: Object.fromEntries(all.map(([name, [, value]]) => [name, value])),
    };
  }

  #typeName(name: string): string {
    const { renamed = {} } = this.options;
    return (Object.hasOwn(renamed, name) && renamed[name]) || name;
  }
}

function inParentheses(items: string[]): string {
  return items.length > 0 ? `(${items.join(', ')})` : '';
}

/** Finds the last object on the error's path: a failed non-null field also takes its parents with it. */
function attach(error: ResponseError, data: unknown): void {
  let value = data;
  for (const key of error.path ?? []) {
    if (typeof value !== 'object' || value === null) return;
    const next: unknown = Reflect.get(value, key);
    if (next === null) Reflect.set(value, '_errors', { ...Reflect.get(value, '_errors'), [key]: new ApiError(error) });
    value = next;
  }
}
