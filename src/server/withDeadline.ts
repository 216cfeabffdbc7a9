import { GrantlineError } from '../base/errors.js';
import type { Lifetime } from '../database/request/Lifetime.js';
import type { GraphQLService } from './graphqlService.js';

/** How long ended work gets to give its own answer, which says what a mutation has done so far. */
const GRACE_MS = 1000;

export const callerLeft = () => new GrantlineError('LIMIT_EXCEEDED', 'The caller has left.');

/** Runs a request's work, and ends it at the deadline. It settles even if a resolver never does. */
export function withDeadline<T>(
  { limits: { requestTimeoutMs }, track }: GraphQLService,
  lifetime: Lifetime,
  work: () => T | Promise<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer = setTimeout(() => {
      const message = `The request took over ${requestTimeoutMs} ms. Ask for less at once (limits.requestTimeoutMs).`;
      const late = new GrantlineError('LIMIT_EXCEEDED', message);
      lifetime.end(late);
      timer = setTimeout(() => reject(late), GRACE_MS).unref();
    }, requestTimeoutMs).unref();
    track(lifetime.run(work))
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
