import useSWR, { type SWRConfiguration, type SWRResponse } from 'swr';
import type { Call } from './Api.js';
import { useSession } from './useSession.js';

/** Reads a root field, and keeps it fresh. Does nothing while `call` is null. */
export function useCall<Result>(call: Call | null, options?: SWRConfiguration<Result>): SWRResponse<Result, unknown> {
  const { api } = useSession();
  return useSWR(call && JSON.stringify(call), call && (() => api.call<Result>(call)), options);
}
