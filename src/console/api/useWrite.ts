import { useSWRConfig } from 'swr';
import type { Call } from './Api.js';
import { ApiError } from './ApiError.js';
import { useSession } from './useSession.js';

/** Runs a mutation. Any write may change what the viewer can see, so all that is on screen is read again. */
export function useWrite(): <Result>(call: Call) => Promise<Result> {
  const { api } = useSession();
  const { mutate, cache } = useSWRConfig();
  function refresh() {
    for (const key of cache.keys()) void mutate(key);
  }
  return async <Result>(call: Call) => {
    const result = await api.call<Result>({ mutation: true, ...call }).catch((error: unknown) => {
      // These tell that the screen is out of date.
      if (error instanceof ApiError && (error.code === 'CONFLICT' || error.code === 'NOT_FOUND')) refresh();
      throw error;
    });
    refresh();
    return result;
  };
}
