import { randomUUID } from 'node:crypto';
import { GrantlineError, notFound } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { actorOf, auditChange, auditLeaving } from '../grants/audit.js';
import { builtinChange, builtinId, builtinPermission, saving } from '../grants/decisions.js';
import { uniqueName } from '../grants/uniqueName.js';
import { join, param, sql, type Sql } from '../sql/template.js';
import { applying, type Prepared } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { requireAllowed } from '../writes/verdicts.js';
import { checkedPassword, checkedUsername, lockAccount, type Account, type AccountChanges } from './account.js';
import { forgetAttempts } from './loginAttempts.js';
import { hashPassword } from './passwords.js';
import { endTokensOf } from './tokens.js';
import { requireFreeName } from './usernames.js';

export type NewAccount = AccountChanges & { username: string; password: string };

const fields = ['username', 'isActive', 'isStaff', 'isSuperuser'] as const;
const columns = 'username, is_active, is_staff, is_superuser';

export async function createUser(outer: Judge, input: NewAccount): Promise<Account> {
  const change = builtinChange(outer, 'User', 'add');
  const blank = {
    id: randomUUID(),
    username: checkedUsername(input.username),
    isActive: true,
    isStaff: false,
    isSuperuser: false,
  };
  const account = changed(blank, input);
  const { id, ...details } = account;
  // Hashing is slow, so it comes after a first decision and before the transaction.
  await requireAllowed(outer, change);
  requireFlags(outer, account);
  const hash = await hashPassword(checkedPassword(outer, input.password));
  const prepare = async (judge: Judge) =>
    saving(judge, change.permission, id, details, async () => {
      await requireFreeName(judge.session, account.username, id);
      const insert = judge.session.query(
        sql`with created as (insert into grantline."user" (id, ${columns}) values (${param(id, 'uuid')}, ${valuesSql(account)}))
       insert into grantline.password (user_id, hash) values (${param(id, 'uuid')}, ${param(hash)})`,
      );
      await uniqueName(insert, 'an account', 'username');
      await auditChange(judge, 'User', 'create', id, details);
    });
  await write(outer, { ...change, prepare });
  return account;
}

export async function updateUser(outer: Judge, givenId: string, input: AccountChanges): Promise<Account> {
  const before = await editing(outer, givenId, 'change', (judge, was) => {
    const { id } = was;
    const account = changed(was, input);
    requireFlags(judge, account);
    // That returns all that the account held, through grants, groups and rules.
    if (account.isActive && !was.isActive) requireSuperuser(judge);
    const differing = fields.filter((field) => account[field] !== was[field]);
    const pick = (from: Account) => Object.fromEntries(differing.map((field) => [field, from[field]]));
    return saving(judge, builtinPermission(judge, 'User', 'change'), id, pick(account), async () => {
      if (differing.length === 0) return;
      if (!account.isActive || !account.isSuperuser) await keepSuperuser(judge, was);
      if (account.username !== was.username) await requireFreeName(judge.session, account.username, id);
      const update = judge.session.query(
        sql`update grantline."user" set (${columns}) = (${valuesSql(account)}) where id = ${param(id, 'uuid')}`,
      );
      await uniqueName(update, 'an account', 'username');
      if (account.isActive !== was.isActive) await endTokensOf(judge.session, id);
      await auditChange(judge, 'User', 'update', id, { ...pick(account), was: pick(was) });
    });
  });
  return changed(before, input);
}

/** A trigger ends the account's grants, requests and memberships. */
export async function deleteUser(outer: Judge, givenId: string): Promise<string> {
  const deleted = await editing(outer, givenId, 'delete', (judge, { id, ...was }) => ({
    apply: applying([], async () => {
      await keepSuperuser(judge, { id, ...was });
      await auditLeaving(judge, 'users', id);
      await judge.session.query(sql`delete from grantline."user" where id = ${param(id, 'uuid')}`);
      await auditChange(judge, 'User', 'delete', id, was);
    }),
  }));
  return deleted.id;
}

/** Whoever sets a password can become that user, so this is for superusers. */
export async function setPassword(outer: Judge, givenId: string, password: string): Promise<Account> {
  requireSuperuser(outer);
  const id = builtinId(outer, 'User', givenId);
  const hash = await hashPassword(checkedPassword(outer, password));
  return outer.transaction(async (judge) => {
    const account = await requireAccount(judge, id);
    await storePassword(judge, account, hash, 'setPassword');
    return account;
  });
}

/** Call it with the account locked. */
export async function storePassword(
  judge: Judge,
  { id, username }: Account,
  hash: string,
  verb: string,
): Promise<void> {
  await judge.session.query(
    sql`insert into grantline.password (user_id, hash) values (${param(id, 'uuid')}, ${param(hash)})
     on conflict (user_id) do update set hash = excluded.hash`,
  );
  await endTokensOf(judge.session, id);
  await forgetAttempts(judge.session, username);
  await auditChange(judge, 'User', verb, id, {});
}

/**
 * Nobody edits an account that has a flag which they lack. That refusal tells the flag, so it must be readable.
 * Gives the account as it was.
 */
async function editing(outer: Judge, givenId: string, action: string, edit: (judge: Judge, was: Account) => Prepared) {
  const id = builtinId(outer, 'User', givenId);
  let was: Account | undefined;
  async function prepare(judge: Judge) {
    await judge.require(builtinPermission(judge, 'User', 'inspect'), [id]);
    was = await requireAccount(judge, id);
    requireFlags(judge, was);
    return edit(judge, was);
  }
  await write(outer, { ...builtinChange(outer, 'User', action, id), takesAway: { userId: id }, prepare });
  return was as Account;
}

async function requireAccount(judge: Judge, id: string): Promise<Account> {
  const account = await lockAccount(judge.session, id);
  if (!account) throw notFound(judge.engine.policy.builtin('User'));
  return account;
}

/** Only a superuser can make another, so the last one stays. Trusted code, such as the command line, is free. */
async function keepSuperuser(judge: Judge, { id, isActive, isSuperuser }: Account): Promise<void> {
  if (!isActive || !isSuperuser || actorOf(judge) === null) return;
  // The lock keeps two from each leaving it to the other.
  const others = await judge.session.query(
    sql`select 1 from grantline."user" where is_superuser and is_active and id <> ${param(id, 'uuid')} limit 1 for share`,
  );
  if (others.length > 0) return;
  throw new GrantlineError('CONFLICT', 'This is the last active superuser. Make another one first.');
}

function requireFlags(judge: Judge, { isStaff, isSuperuser }: Account): void {
  if (isSuperuser) requireSuperuser(judge);
  if (isStaff && !judge.viewer?.staff && !judge.binder.isSuperuser) throw judge.denial('a staff account');
}

function requireSuperuser(judge: Judge): void {
  if (!judge.binder.isSuperuser) throw judge.denial('a superuser');
}

function changed(account: Account, { username, isActive, isStaff, isSuperuser }: AccountChanges): Account {
  return {
    id: account.id,
    username: username === undefined || username === null ? account.username : checkedUsername(username),
    isActive: isActive ?? account.isActive,
    isStaff: isStaff ?? account.isStaff,
    isSuperuser: isSuperuser ?? account.isSuperuser,
  };
}

function valuesSql(account: Account): Sql {
  return join(fields.map((field) => param(String(account[field]), field === 'username' ? 'text' : 'boolean')));
}
