import { badInput, GrantlineError, notFound } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { checkedText } from '../grants/input.js';
import { valueText } from '../model/values.js';
import { param, sql, type Sql } from '../sql/template.js';
import { checkedPassword, lockAccount, MAX_PASSWORD, type Account } from './account.js';
import { attempt, forgetAttempts } from './loginAttempts.js';
import { hashPassword, verifyPassword } from './passwords.js';
import { issueToken } from './tokens.js';
import { namedSql } from './usernames.js';
import { storePassword } from './users.js';

export interface Login {
  token: string;
  account: Account;
}

interface Credentials {
  id: string;
  username: string;
  hash: string;
}

export async function login(outer: Judge, username: string, password: string): Promise<Login> {
  checkedText(password, 'password', MAX_PASSWORD);
  const wrong = new GrantlineError('UNAUTHENTICATED', 'The username or the password is wrong.');
  return attempt(outer, username, async () => {
    const stored = await readCredentials(outer.session, namedSql(username));
    if (!(await verifyPassword(password, stored?.hash)) || !stored) throw wrong;
    return outer.transaction(async (judge) => {
      const account = await lockUnchanged(judge.session, stored);
      if (!account) throw wrong;
      await forgetAttempts(judge.session, username);
      return { token: await issueToken(judge, account.id), account };
    });
  });
}

/** Counts as a login attempt, so that a stolen token is no way to guess the password. */
export async function changePassword(outer: Judge, oldPassword: string, newPassword: string): Promise<Login> {
  checkedText(oldPassword, 'oldPassword', MAX_PASSWORD);
  checkedPassword(outer, newPassword, 'newPassword');
  const wrong = badInput('The old password is wrong.', 'oldPassword');
  const stored = await readCredentials(outer.session, sql`id = ${param(valueText('uuid', outer.viewer?.id), 'uuid')}`);
  if (!stored) throw notFound(outer.engine.policy.builtin('User'));
  return attempt(outer, stored.username, async () => {
    if (!(await verifyPassword(oldPassword, stored.hash))) throw wrong;
    const hash = await hashPassword(newPassword);
    return outer.transaction(async (judge) => {
      const account = await lockUnchanged(judge.session, stored);
      if (!account) throw wrong;
      await storePassword(judge, account, hash, 'changePassword');
      return { token: await issueToken(judge, account.id), account };
    });
  });
}

/** An inactive account is treated as an unknown one. */
async function readCredentials(session: Session, where: Sql): Promise<Credentials | undefined> {
  const [found] = await session.query<Credentials>(
    sql`select id, username, hash from grantline."user" join grantline.password on user_id = id where is_active and ${where}`,
  );
  return found;
}

/** Hashing is slow and holds no lock, so the password may have been replaced, or the account deactivated, meanwhile. */
async function lockUnchanged(session: Session, { id, hash }: Credentials): Promise<Account | undefined> {
  const account = await lockAccount(session, id);
  const current = await readCredentials(session, sql`id = ${param(id, 'uuid')}`);
  return current?.hash === hash ? account : undefined;
}
