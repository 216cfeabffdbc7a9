/** Guards stay synchronous until something really waits: a promise for each field would triple their cost. */
export type MaybePromise<T> = T | Promise<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function allOf<T>(values: readonly MaybePromise<T>[]): MaybePromise<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}

/** User code may return any thenable; the rest of Grantline tests for native promises only. */
export function fromUserCode(value: unknown): MaybePromise<unknown> {
  return isThenable(value) ? Promise.resolve(value) : value;
}

export function remember<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

/** Like `remember`, but swaps a promise for its value, so that later callers need not wait. */
export function rememberSettled<K, V>(cache: Map<K, MaybePromise<V>>, key: K, make: () => Promise<V>): MaybePromise<V> {
  return remember(cache, key, () =>
    make().then((value) => {
      cache.set(key, value);
      return value;
    }),
  );
}

/** Like `Promise.all`, but waits until all have settled, and then throws the first failure in their order. */
export async function inOrder<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  return (await Promise.allSettled(promises)).map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}
