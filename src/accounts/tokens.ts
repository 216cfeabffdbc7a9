import { createHash, randomBytes } from 'node:crypto';
import { GrantlineError } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { param, sql, type Sql } from '../sql/template.js';

export interface Request {
  headers: { get(name: string): string | null | undefined };
}

/** Undefined where the request has no credentials. */
export function bearerToken({ headers }: Request): string | undefined {
  const header = headers.get('authorization');
  if (header === undefined || header === null) return undefined;
  const token = /^bearer +(\S+)$/i.exec(header)?.[1];
  if (!token) throw new GrantlineError('UNAUTHENTICATED', 'The Authorization header must be "Bearer <token>".');
  return token;
}

/** Only the hash is stored or sent to the database. A token is random, so a fast hash is enough. */
export function tokenHashSql(token: string): Sql {
  return sql`decode(${param(createHash('sha256').update(token).digest('hex'))}, 'hex')`;
}

export async function issueToken({ session, engine }: Judge, userId: string): Promise<string> {
  const token = `gl_${randomBytes(32).toString('base64url')}`;
  await session.query(
    sql`insert into grantline.token (hash, user_id, expires_at)
     values (${tokenHashSql(token)}, ${param(userId, 'uuid')}, ${fromNowSql(engine.limits.tokenSeconds)})`,
  );
  return token;
}

export async function endToken(session: Session, token: string): Promise<boolean> {
  const ended = await session.query(sql`delete from grantline.token where hash = ${tokenHashSql(token)} returning 1`);
  return ended.length > 0;
}

export async function endTokensOf(session: Session, userId: string): Promise<void> {
  await session.query(sql`delete from grantline.token where user_id = ${param(userId, 'uuid')}`);
}

export function fromNowSql(seconds: number): Sql {
  return sql`now() + make_interval(secs => ${param(seconds, 'float8')})`;
}
