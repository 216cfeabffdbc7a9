import type { Judge } from '../decisions/Judge.js';
import { accountColumns, type Account, type AccountChanges } from './account.js';
import { namedSql } from './usernames.js';
import { createUser, setPassword, updateUser, type NewAccount } from './users.js';
import { sql } from '../sql/template.js';

/** Manages accounts without a viewer, for the command line and for seeds. Each change is audited. */
export interface Accounts {
  create(account: NewAccount): Promise<Account>;
  /** In any letter case. */
  find(username: string): Promise<Account | undefined>;
  update(id: string, changes: AccountChanges): Promise<Account>;
  /** Also ends the account's tokens. */
  setPassword(id: string, password: string): Promise<Account>;
}

export function trustedAccounts(judge: () => Judge): Accounts {
  return {
    create: async (account) => createUser(judge(), account),
    async find(username) {
      const [account] = await judge().session.query<Account>(
        sql`select ${accountColumns} from grantline."user" u where ${namedSql(username)}`,
      );
      return account;
    },
    update: async (id, changes) => updateUser(judge(), id, changes),
    setPassword: async (id, password) => setPassword(judge(), id, password),
  };
}
