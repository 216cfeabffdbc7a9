import { createHmac, createSecretKey, timingSafeEqual, type KeyObject } from 'node:crypto';
import { errors, jwtVerify, UnsecuredJWT, type JWTClaimVerificationOptions, type JWTPayload } from 'jose';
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

/** How far the issuer's clock may be from this one. */
const SKEW_SECONDS = 5;
const encoded = (header: object) => Buffer.from(JSON.stringify(header)).toString('base64url');
const PLAIN_HEADERS = [{ alg: 'HS256' }, { alg: 'HS256', typ: 'JWT' }, { typ: 'JWT', alg: 'HS256' }].map(encoded);
const UNSIGNED = encoded({ alg: 'none' });
const PUBLIC_KEY_ALGORITHMS = ['RS', 'PS', 'ES'].flatMap((kind) => ['256', '384', '512'].map((bits) => kind + bits));

/** An `authenticate` for bearer tokens. */
export function jwtIdentity(options: JwtIdentityOptions): (request: IncomingRequest) => Promise<ViewerInput | null> {
  const { secret, jwksUrl, issuer, audience, claims = {}, requiredClaims = {} } = options;
  const mistakes = [...claimMistakes(options)];
  if (mistakes.length > 0) throw new TypeError(mistakes.join('\n'));
  if (!secret === !jwksUrl) throw new TypeError('JWT identity needs either a secret or a JWKS URL, and not both.');
  const secretKey = secret ? createSecretKey(Buffer.from(secret)) : undefined;
  const key = secretKey ? () => secretKey : publishedKeys(jwksUrl ?? '', options.onError ?? console.error);
  const algorithms = secret ? ['HS256'] : [...PUBLIC_KEY_ALGORITHMS, 'EdDSA', 'Ed25519'];

  const expected = { issuer, audience, clockTolerance: SKEW_SECONDS };
  const payloadOf = async (token: string) =>
    (secretKey && plainPayload(token, secretKey, expected)) ||
    (await jwtVerify(token, key, { algorithms, ...expected })).payload;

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

/**
 * Web Crypto verifies on another thread, which takes a tenth of a quick request. So the signature of a token with a usual
 * header is checked here, and jose checks its claims. Undefined leaves the whole token to jose.
 */
function plainPayload(token: string, secret: KeyObject, expected: JWTClaimVerificationOptions): JWTPayload | undefined {
  const [header = '', payload, signature = '', more] = token.split('.');
  if (more !== undefined || !PLAIN_HEADERS.includes(header)) return undefined;
  const right = Buffer.from(createHmac('sha256', secret).update(`${header}.${payload}`).digest('base64url'));
  const given = Buffer.from(signature);
  if (given.length !== right.length || !timingSafeEqual(given, right)) return undefined;
  return UnsecuredJWT.decode(`${UNSIGNED}.${payload}.`, expected).payload;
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
