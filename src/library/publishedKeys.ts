import { createRemoteJWKSet, errors, type JWTVerifyGetKey } from 'jose';
import { GrantlineError } from '../base/errors.js';

const FRESH_MS = 10 * 60_000;
/** How long after their fetch the keys still serve while the issuer fails. */
const USABLE_MS = 60 * 60_000;
/** The least time between two fetches, which anyone can ask for with a made-up key id. */
const PAUSE_MS = 5000;

/** The keys at a JWKS URL. `report` gets each failed fetch. */
export function publishedKeys(url: string, report: (error: Error) => void): JWTVerifyGetKey {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new TypeError('The JWKS URL must be an http(s) URL.');
  // With these, it fetches only when it is told to.
  const keys = createRemoteJWKSet(new URL(url), { cacheMaxAge: Infinity, cooldownDuration: Infinity });
  let [fetchedAt, triedAt] = [-Infinity, -Infinity];
  let failure: Error | undefined;
  let fetching: Promise<void> | undefined;

  async function fetchKeys(): Promise<void> {
    try {
      await keys.reload();
      [fetchedAt, failure] = [Date.now(), undefined];
    } catch (cause) {
      // Not the whole URL, whose query may hold a secret.
      report((failure = new Error(`The keys at ${new URL(url).origin} cannot be fetched.`, { cause })));
    } finally {
      [triedAt, fetching] = [Date.now(), undefined];
    }
  }
  const refresh = () => (Date.now() - triedAt < PAUSE_MS ? fetching : (fetching ??= fetchKeys()));
  const usable = () => Date.now() - fetchedAt < USABLE_MS;

  return async (header, token) => {
    if (Date.now() - fetchedAt >= FRESH_MS) {
      const refreshed = refresh();
      // Nobody waits for an issuer that is known to fail.
      if (!failure || !usable()) await refreshed;
    }
    if (!usable()) throw unavailable(failure);
    try {
      return await keys(header, token);
    } catch (error) {
      if (error instanceof errors.JWKSMultipleMatchingKeys) throw error;
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw unavailable(error);
      await refresh();
      if (failure) throw unavailable(failure);
      return keys(header, token);
    }
  };
}

/** The token may be good, so the client should retry and not sign out. */
function unavailable(cause: unknown): GrantlineError {
  return new GrantlineError('UNAVAILABLE', 'The keys that verify tokens cannot be fetched. Try again.', { cause });
}
