import { webcrypto } from 'node:crypto';
import { decodeJwt, errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import { BoundedCache } from '../base/BoundedCache.js';
import { GrantlineError } from '../base/errors.js';
import type { ViewerInput } from '../policy/viewer.js';
import type { IncomingRequest } from './options.js';
import { publishedKeys } from './publishedKeys.js';
import { claimMistakes, requireClaims, viewerOfToken, type ClaimPaths, type RequiredClaims } from './tokenClaims.js';

export interface JwtIdentityOptions {
  /** The shared secret of HS256 tokens. Give this or `jwksUrl`. */
  secret?: string;
  /** Where the issuer publishes its public keys. */
  jwksUrl?: string;
  issuer?: string;
  audience?: string;
  claims?: ClaimPaths;
  /** For what `issuer` and `audience` cannot say, such as `{ token_use: 'access' }`. */
  requiredClaims?: RequiredClaims;
  /** Receives each failure to fetch `jwksUrl`. Defaults to `console.error`. */
  onError?: (error: Error) => void;
}

type Verify = (token: string) => Promise<JWTPayload>;

/** How far the issuer's clock may be from this one. */
const SKEW_SECONDS = 5;
const REMEMBERED_TOKENS = 2000;
const PUBLIC_KEY_ALGORITHMS = ['RS', 'PS', 'ES'].flatMap((kind) => ['256', '384', '512'].map((bits) => kind + bits));

/** An `authenticate` for bearer tokens. */
export function jwtIdentity(options: JwtIdentityOptions): (request: IncomingRequest) => Promise<ViewerInput | null> {
  const { secret, jwksUrl, issuer, audience, claims = {}, requiredClaims = {} } = options;
  const mistakes = [...claimMistakes(options)];
  if (mistakes.length > 0) throw new TypeError(mistakes.join('\n'));
  if (!secret === !jwksUrl) throw new TypeError('JWT identity needs either a secret or a JWKS URL, and not both.');
  const key = secret ? sharedKey(secret) : publishedKeys(jwksUrl ?? '', options.onError ?? console.error);
  const algorithms = secret ? ['HS256'] : [...PUBLIC_KEY_ALGORITHMS, 'EdDSA', 'Ed25519'];

  const verify = async (token: string) =>
    (await jwtVerify(token, key, { algorithms, issuer, audience, clockTolerance: SKEW_SECONDS })).payload;
  // A published key may be withdrawn, but what a secret has signed stays signed.
  const payloadOf = secret ? onceForEachToken(verify) : verify;

  return async ({ headers }) => {
    const header = headers.get('authorization');
    if (header === undefined || header === null) return null;
    const token = /^bearer +(\S+)$/i.exec(header)?.[1];
    if (!token) throw refused('The Authorization header must be "Bearer <token>".');
    const payload = await payloadOf(token).catch((error: unknown) => {
      throw error instanceof GrantlineError ? error : refused(reasonFor(error), error);
    });
    requireClaims(payload, requiredClaims);
    return viewerOfToken(payload, claims);
  };
}

/** Web Crypto verifies on another thread, which takes a tenth of a quick request. */
function onceForEachToken(verify: Verify): Verify {
  const goodUntil = new BoundedCache<number>(REMEMBERED_TOKENS);
  return async (token) => {
    if (Date.now() < (goodUntil.get(token) ?? 0)) return decodeJwt(token);
    const payload = await verify(token);
    goodUntil.set(token, (payload.exp ?? Infinity) * 1000);
    return payload;
  };
}

function sharedKey(secret: string): JWTVerifyGetKey {
  const key = webcrypto.subtle.importKey('raw', Buffer.from(secret), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'verify',
  ]);
  return () => key;
}

function reasonFor(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed) return `The token's "${error.claim}" claim is not accepted.`;
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token's algorithm is not accepted.";
  if (error instanceof errors.JWSSignatureVerificationFailed) return "The token's signature is wrong.";
  if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys) {
    return 'The token does not name one of the published keys.';
  }
  return 'The token is malformed.';
}

function refused(message: string, cause?: unknown): GrantlineError {
  return new GrantlineError('UNAUTHENTICATED', message, { cause });
}
