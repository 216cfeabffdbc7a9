import type { IncomingMessage } from 'node:http';
import { GraphQLError, type DocumentNode, type ExecutionResult } from 'graphql';
import { GrantlineError } from '../../base/errors.js';
import { remember } from '../../base/maybePromise.js';
import type { Operation } from '../../graphql/Operation.js';
import { finishOperation, maskErrors } from '../finishOperation.js';
import type { Operations } from '../Operations.js';
import type { IncomingRequest } from '../options.js';
import { ResponseHead } from '../ResponseHead.js';
import { exposing } from '../viewHeaders.js';
import { socketRequest } from './socketRequest.js';

// As much of Envelop's and Yoga's types as the plugin uses, so that neither is a dependency.
interface Start {
  args: { document: DocumentNode; operationName?: string | null; contextValue: object };
  setResultAndStopExecution(result: ExecutionResult): void;
}
interface Done<Result = ExecutionResult | AsyncIterable<ExecutionResult>> {
  result: Result;
}
interface Stream {
  onNext(event: Done<ExecutionResult>): Promise<void>;
}

/** What Yoga, Node's servers and graphql-ws put in a context. */
interface UsualContext {
  request?: { headers?: unknown };
  req?: { headers?: unknown };
  params?: Pick<IncomingRequest, 'extensions'>;
  extra?: { request?: IncomingMessage };
  connectionParams?: Record<string, unknown>;
}

export interface EnvelopPlugin {
  onExecute(start: Start): Promise<{ onExecuteDone(done: Done): Promise<Stream | undefined> } | undefined>;
  onSubscribe(start: Start): Promise<{ onSubscribeResult(done: Done): Stream | undefined } | undefined>;
  /** Only Yoga calls it. */
  onResponse(exchange: { request: Request; response: Response }): void;
}

export function envelopPlugin(operations: Operations): EnvelopPlugin {
  /** The HTTP request is all that the operations of a batch have in common. */
  const heads = new WeakMap<object, ResponseHead>();

  async function start({ args, setResultAndStopExecution }: Start) {
    const { contextValue: context, document, operationName } = args;
    const head = remember(heads, Object(Reflect.get(context, 'request')), () => new ResponseHead());
    try {
      const operation = await operations.start(context, requestOf(context), document, operationName);
      async function finish({ result }: Done<ExecutionResult>): Promise<void> {
        await finishOperation(operation, result, head);
        markForClients(result);
      }
      return { operation, head, finish };
    } catch (refusal) {
      if (!(refusal instanceof GraphQLError)) throw refusal;
      head.personal = true;
      setResultAndStopExecution({ errors: [refusal] });
      return undefined;
    }
  }

  return {
    async onExecute(payload) {
      const started = await start(payload);
      if (!started) return undefined;
      return {
        async onExecuteDone({ result }) {
          if (!(Symbol.asyncIterator in result)) return void (await started.finish({ result }));
          // The head is sent before it is known what the later parts rest on.
          started.head.personal = true;
          return { onNext: started.finish };
        },
      };
    },
    async onSubscribe(payload) {
      const started = await start(payload);
      if (!started) return undefined;
      started.head.personal = true;
      return {
        onSubscribeResult: ({ result }) =>
          Symbol.asyncIterator in result ? { onNext: started.finish } : failedToStart(started.operation, result),
      };
    },
    onResponse({ request, response: { headers } }) {
      const head = heads.get(request);
      for (const [name, value] of Object.entries(head?.headers ?? {})) headers.set(name, value);
      const exposed = 'access-control-expose-headers';
      if (head?.forInsider && request.headers.has('origin')) headers.set(exposed, exposing(headers.get(exposed)));
    },
  };
}

function requestOf({ request, req, params, extra, connectionParams }: UsualContext): IncomingRequest {
  const extensions = params?.extensions;
  if (extra?.request) return { ...socketRequest(extra.request, connectionParams), extensions };
  const given = Object(request?.headers ?? req?.headers);
  return { headers: typeof given.get === 'function' ? given : { get: (name) => given[name]?.toString() }, extensions };
}

/** Envelop does not wait for this hook, so it cannot finish the operation. There are only errors to send. */
function failedToStart(operation: Operation, result: ExecutionResult): undefined {
  maskErrors(operation, result.errors ?? []);
  markForClients(result);
}

/** Envelop and Yoga mask every error that was not thrown as a `GraphQLError`. */
function markForClients(result: ExecutionResult): void {
  const isOurs = (error: unknown): boolean =>
    error instanceof GrantlineError || (error instanceof GraphQLError && isOurs(error.originalError));
  if (!result.errors) return;
  result.errors = result.errors.map((error) => {
    const { message, nodes, path, extensions } = error;
    return isOurs(error) ? new GraphQLError(message, { nodes, path, extensions }) : error;
  });
}
