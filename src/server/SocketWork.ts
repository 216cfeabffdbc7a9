import { createSourceEventStream, execute, locatedError, type ExecutionArgs, type ExecutionResult } from 'graphql';
import type { WebSocket } from 'ws';
import { Lifetime, type Shares } from '../database/request/Lifetime.js';
import { operationOf } from '../graphql/Operation.js';
import type { GraphQLService } from './graphqlService.js';
import { callerLeft, withDeadline } from './withDeadline.js';

/** What a waiting message takes beside its text. */
const MESSAGE_BYTES = 1000;

/** Executes the operations of one socket. Together they have the shares of one request. */
export class SocketWork {
  readonly #shares: Shares = new Map();
  readonly #running = new Map<Lifetime, string>();

  /** `isWanted` says whether the client still waits for the operation with this id. */
  constructor(
    private readonly service: GraphQLService,
    socket: WebSocket,
    private readonly isWanted: (id: string) => boolean,
  ) {
    // graphql-ws tells of a `complete` only once the execution is over. Its own listeners have run before these.
    const endUnwanted = () => {
      for (const [lifetime, id] of this.#running) if (!isWanted(id)) lifetime.end(callerLeft());
    };
    socket.on('message', endUnwanted).on('close', endUnwanted);
  }

  async execute(id: string, args: ExecutionArgs): Promise<ExecutionResult> {
    const lifetime = new Lifetime(this.#shares);
    if (!this.isWanted(id)) lifetime.end(callerLeft());
    this.#running.set(lifetime, id);
    try {
      return await withDeadline(this.service, lifetime, () => {
        operationOf(args.contextValue).renewBudget();
        return execute(args);
      });
    } catch (error) {
      if (error !== lifetime.reason) throw error;
      return { data: null, errors: [locatedError(error, undefined)] };
    } finally {
      this.#running.delete(lifetime);
    }
  }

  /** Each event is executed as a request of its own. Not a generator, whose `return` would wait for the next event. */
  async subscribe(id: string, args: ExecutionArgs): Promise<AsyncIterableIterator<ExecutionResult> | ExecutionResult> {
    const stream = await createSourceEventStream(args);
    if (!(Symbol.asyncIterator in stream)) return stream;
    const events = stream[Symbol.asyncIterator]();
    const done = { done: true, value: undefined } as const;
    const results: AsyncIterableIterator<ExecutionResult> = {
      next: async () => {
        const event = await events.next();
        return event.done ? done : { value: await this.execute(id, { ...args, rootValue: event.value }) };
      },
      return: async () => (await events.return?.(), done),
      [Symbol.asyncIterator]: () => results,
    };
    return results;
  }
}

/** Drops a socket that has more than `limit` bytes unread when there is more to send. */
export function dropWhenBehind(socket: WebSocket, limit: number): void {
  const send = socket.send.bind(socket);
  let waiting = 0;
  const check = () => socket.bufferedAmount + waiting * MESSAGE_BYTES > limit && socket.terminate();
  const sendChecked = (data: string, sent: () => void) => {
    check();
    waiting++;
    // A failure closes the socket anyway, and graphql-ws would print it as an internal error.
    send(data, () => (waiting--, sent()));
  };
  Object.assign(socket.on('ping', check), { send: sendChecked });
}
