import { GraphQLError } from 'graphql';
import type { HttpLimits } from './httpLimits.js';

/** Names the setting, so that an operator knows what to raise. */
export function limitExceeded(limit: keyof HttpLimits, problem: string, status = 400): GraphQLError {
  return new GraphQLError(`${problem} (limits.${limit}).`, {
    extensions: { code: 'LIMIT_EXCEEDED', limit, http: { status } },
  });
}
