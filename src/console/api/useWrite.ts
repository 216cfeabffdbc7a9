import { useSWRConfig } from 'swr';
import type { Call } from './Api.js';
import { useSession } from './useSession.js';

/** Runs a mutation. Any write may change what the viewer can see, so all that is on screen is read again. */
export function useWrite(): <Result>(call: Call) => Promise<Result> {
  const { api } = useSession();
  const { mutate, cache } = useSWRConfig();
  return async <Result>(call: Call) => {
    const result = await api.call<Result>({ mutation: true, ...call });
    for (const key of cache.keys()) void mutate(key);
    return result;
  };
}
