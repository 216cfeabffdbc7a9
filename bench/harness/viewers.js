import { createHash } from 'node:crypto';
import { SignJWT } from 'jose';

export const SECRET = 'a secret that only the benchmark ever signs with';

/** The UUID that `bench.id(kind, n)` gives in the database. */
export function idOf(kind, n) {
  const hex = createHash('md5').update(`${kind}${n}`).digest('hex');
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Users 0 to 6, in order; `data/rows.sql` gives them their rows. */
export const viewers = await Promise.all(
  ['nothing', '150 rows', '1% by grants', '30% as owner', '30% by grants', '30% by folders', 'everything'].map(
    async (name, n) => ({ name, id: idOf('user', n), token: await tokenFor(idOf('user', n)) }),
  ),
);

/** The other users, who see about a thousand rows each. */
export async function crowd() {
  const tokens = await Promise.all(Array.from({ length: 9993 }, (_, n) => tokenFor(idOf('user', 7 + n))));
  return { name: 'about 1,000, each user once', token: tokens[0], tokens };
}

/** The parts of a request that sign it in: as one viewer, or each time as the next of many. */
export function signedAs({ token, tokens }) {
  let sent = 0;
  return { token, nextToken: tokens && (() => tokens[++sent % tokens.length]) };
}

export const crowdMember = { name: 'about 1,000', id: idOf('user', 7) };

export const viewerNamed = (name) => viewers.find((viewer) => viewer.name === name);

export function tokenFor(id, claims = {}) {
  const token = new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).setSubject(id).setExpirationTime('1d');
  return token.sign(Buffer.from(SECRET));
}
