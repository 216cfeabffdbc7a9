import { GraphQLError } from 'graphql';
import { hidden, type Call, type Resolve } from './Resolve.js';

/** An event that was resolved and judged already. */
class Delivery {
  constructor(readonly value: unknown) {}
}

/**
 * Judges each event before it is sent, for the viewer as they are now. An event about a hidden object is passed over,
 * since even a null would tell that it happened. A denial is sent, and ends the subscription.
 */
export function subscriptionResolvers(
  subscribe: Resolve,
  resolveEvent: Resolve,
): { subscribe: Resolve; resolve: Resolve } {
  return {
    async subscribe(call) {
      const stream = await subscribe(call);
      call.operation.endSpan();
      if (stream === null) throw new GraphQLError('Not found.', { extensions: { code: 'NOT_FOUND' } });
      if (stream instanceof Error || !(Symbol.asyncIterator in Object(stream))) return stream;
      return deliveries((stream as AsyncIterable<unknown>)[Symbol.asyncIterator](), call, resolveEvent);
    },
    // Without a delivery it was executed like a query, so it is judged here.
    resolve: async (call) => {
      const value = call.parent instanceof Delivery ? call.parent.value : await resolveEvent(call);
      return value === hidden ? null : value;
    },
  };
}

// Not a generator, whose `return` would wait for the next event.
function deliveries(
  events: AsyncIterator<unknown>,
  call: Call,
  resolveEvent: Resolve,
): AsyncIterableIterator<Delivery> {
  const { operation } = call;
  let ended = false;
  const end = async () => {
    if (!ended) {
      ended = true;
      await events.return?.();
    }
    return { done: true, value: undefined } as const;
  };

  async function next(): Promise<IteratorResult<Delivery>> {
    while (!ended) {
      try {
        const event = await events.next().catch(async (error: unknown) => {
          operation.trace = undefined;
          await end();
          throw error;
        });
        if (event.done) break;
        await operation.startEvent();
        // A path of its own, so that no event gets the object that was looked up for another.
        const info = { ...call.info, path: { ...call.info.path } };
        const own = { ...call, parent: event.value, info, step: undefined };
        const value = await (operation.trace ? operation.trace.run(own, resolveEvent) : resolveEvent(own));
        if (value !== hidden) return { done: false, value: new Delivery(value) };
        operation.endSpan();
      } catch (thrown) {
        const error = operation.setting.clientError(thrown);
        if (['UNAUTHENTICATED', 'FORBIDDEN'].includes(Object(error).extensions?.code)) await end();
        return { done: false, value: new Delivery(error) };
      }
    }
    return { done: true, value: undefined };
  }

  return {
    next,
    return: end,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
