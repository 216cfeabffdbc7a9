import { badInput } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import type { Judge } from '../decisions/Judge.js';
import { actorOf } from '../grants/audit.js';
import { checkedName, checkedText } from '../grants/input.js';
import type { Viewer } from '../policy/viewer.js';
import { param, sql } from '../sql/template.js';

export interface Account {
  id: string;
  username: string;
  isActive: boolean;
  isStaff: boolean;
  isSuperuser: boolean;
}

export type AccountChanges = { [Field in Exclude<keyof Account, 'id'>]?: Account[Field] | null };

const MIN_PASSWORD = 8;
export const MAX_PASSWORD = 1024;

/** Reads an `Account` from the alias `u`. */
export const accountColumns =
  'u.id, u.username, u.is_active as "isActive", u.is_staff as "isStaff", u.is_superuser as "isSuperuser"';

export function viewerOf({ id, isActive, isStaff, isSuperuser }: Account): Viewer {
  return { id, active: isActive, staff: isStaff, superuser: isSuperuser, claims: {} };
}

/** Logins, and changes to the account, take turns on this lock. */
export async function lockAccount(session: Session, id: string): Promise<Account | undefined> {
  const [account] = await session.query<Account>(
    sql`select ${accountColumns} from grantline."user" u where id = ${param(id, 'uuid')} for no key update`,
  );
  return account;
}

export function checkedUsername(username: string): string {
  if (/\p{Cf}/u.test(username)) throw badInput('"username" must not hold invisible characters.', 'username');
  return checkedName(username.normalize('NFKC'), 'username');
}

/** An operator may choose a short password, as for a demonstration. */
export function checkedPassword(judge: Judge, password: string, field = 'password'): string {
  const least = actorOf(judge) === null ? 1 : MIN_PASSWORD;
  if (password.length >= least) return checkedText(password, field, MAX_PASSWORD);
  throw badInput(least === 1 ? 'The password is empty.' : `A password needs at least ${least} characters.`, field);
}
