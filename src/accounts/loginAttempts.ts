import { GrantlineError } from '../base/errors.js';
import { Gate } from '../base/Gate.js';
import { remember } from '../base/maybePromise.js';
import { Lifetime } from '../database/request/Lifetime.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { foldedSql } from './usernames.js';
import { fromNowSql } from './tokens.js';
import { sql } from '../sql/template.js';

const SWEEP_ROWS = 100;

const hashSql = (username: string) => sql`sha256(convert_to(${foldedSql(username)}, 'UTF8'))`;

const turns = new Map<string, Gate>();

/**
 * Runs one attempt to give a name's password. It counts as failed until it has succeeded, so those for one name take
 * turns: otherwise correct ones that came together would use up the limit.
 */
export async function attempt<T>(judge: Judge, username: string, work: () => Promise<T>): Promise<T> {
  const name = username.normalize('NFKC').toLowerCase();
  const turn = remember(turns, name, () => new Gate(1));
  try {
    return await turn.run(() => countAttempt(judge, username).then(work), Lifetime.current?.signal);
  } finally {
    if (turn.idle && turns.get(name) === turn) turns.delete(name);
  }
}

/**
 * Counts an attempt before its password is tried, so that guesses sent together cannot all slip under the limit. Call
 * it outside a transaction: the count must survive the failure. Names that no account has count alike.
 */
async function countAttempt({ session, engine: { limits } }: Judge, username: string): Promise<void> {
  const [counted] = await session.query<{ attempts: number; seconds: number }>(
    sql`insert into grantline.login_attempt as a values (${hashSql(username)}, 1, ${fromNowSql(limits.loginWindowSeconds)})
     on conflict (username_hash) do update set
       attempts = case when a.expires_at > now() then a.attempts + 1 else 1 end,
       expires_at = case when a.expires_at > now() then a.expires_at else excluded.expires_at end
     returning attempts, ceil(extract(epoch from expires_at - now()))::int as seconds`,
  );
  if (!counted || counted.attempts > limits.loginAttempts) {
    throw new GrantlineError('LIMIT_EXCEEDED', `Too many failed logins. Try again in ${counted?.seconds} seconds.`);
  }
  await session.query(`with swept as (${sweepSql('login_attempt', 'username_hash')}) ${sweepSql('token', 'hash')}`);
}

export async function forgetAttempts(session: Session, username: string): Promise<void> {
  await session.query(sql`delete from grantline.login_attempt where username_hash = ${hashSql(username)}`);
}

/** Each attempt clears more than it can add, so these tables need no scheduled job. */
function sweepSql(table: string, key: string): string {
  return `delete from grantline.${table} where ${key} = any(array(
    select ${key} from grantline.${table} where expires_at < now() limit ${SWEEP_ROWS} for update skip locked))`;
}
