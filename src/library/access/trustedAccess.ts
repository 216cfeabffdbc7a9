import { trustedAccounts, type Accounts } from '../../accounts/trustedAccounts.js';
import type { Judge } from '../../decisions/Judge.js';
import { addMembers, createGroup, type Members } from '../../grants/groups.js';
import { createRole, type RoleInput } from '../../grants/roles.js';
import { trustedViewer } from '../../policy/viewer.js';
import { accessWrites, type AccessWrites, type WriteSource } from './accessWrites.js';

/** What trusted code can do beside all that a superuser's `access` can. */
export interface TrustedPowers extends AccessWrites {
  /** Returns the group's id. */
  createGroup(name: string): Promise<string>;
  addMembers(groupId: string, members: Members): Promise<void>;
  /** Returns the role's id. */
  createRole(input: RoleInput): Promise<string>;
  /** Needs the option `accounts`. */
  readonly accounts: Accounts;
}

/** `source` has the judge of whoever the code acts for. */
export function trustedPowers(source: WriteSource): TrustedPowers {
  const { write } = source;
  const nobody = () => source.judge().with({ viewer: trustedViewer });
  const accounts = trustedAccounts(() => withAccounts(nobody()));
  // Defaults and validations still know the user. But a grant or a group must not count as theirs.
  function raised(): Judge {
    const judge = source.judge();
    const { id = '', claims = {} } = judge.viewer ?? {};
    return judge.with({ viewer: { ...trustedViewer, id, claims } });
  }
  return {
    ...accessWrites({ ...source, judge: raised, trusted: true }),
    createGroup: (name) => write(() => createGroup(nobody(), { name })),
    addMembers: (groupId, members) => write(async () => void (await addMembers(nobody(), groupId, members))),
    createRole: (input) => write(() => createRole(nobody(), input)),
    accounts: {
      find: accounts.find,
      create: (...given) => write(() => accounts.create(...given)),
      update: (...given) => write(() => accounts.update(...given)),
      setPassword: (...given) => write(() => accounts.setPassword(...given)),
    },
  };
}

function withAccounts(judge: Judge): Judge {
  if (judge.engine.policy.models.some(({ builtin }) => builtin === 'User')) return judge;
  throw new TypeError('There are no accounts without the option "accounts".');
}
