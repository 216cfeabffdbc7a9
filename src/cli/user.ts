import { quoted } from '../base/errors.js';
import type { Grantline } from '../library/createGrantline.js';
import { loadProject } from './loadProject.js';
import { openProject, type ProjectFlags } from './openProject.js';
import { readPassword } from './readPassword.js';

export interface UserFlags extends ProjectFlags {
  staff?: boolean;
  superuser?: boolean;
  active?: boolean;
}

type Accounts = Grantline['accounts'];

export function addUser(username: string, dir: string, flags: UserFlags): Promise<void> {
  return withAccounts(dir, flags, async (accounts) => {
    const { superuser: isSuperuser, staff: isStaff = isSuperuser } = flags;
    const { id } = await accounts.create({ username, password: await readPassword(), isStaff, isSuperuser });
    console.log(`Added ${username} (${id}).`);
  });
}

export function setPassword(username: string, dir: string, flags: UserFlags): Promise<void> {
  return withAccounts(dir, flags, async (accounts) => {
    await accounts.setPassword(await idOf(username, accounts), await readPassword());
    console.log(`Changed the password of ${username}, and ended its tokens.`);
  });
}

export function setFlags(username: string, dir: string, flags: UserFlags): Promise<void> {
  return withAccounts(dir, flags, async (accounts) => {
    const changes = Object.entries({ isActive: flags.active, isStaff: flags.staff, isSuperuser: flags.superuser });
    const given = changes.filter(([, value]) => value !== undefined);
    const id = await idOf(username, accounts);
    if (given.length > 0) await accounts.update(id, Object.fromEntries(given));
    const user = await accounts.find(username);
    const shown = Object.entries({ active: user?.isActive, staff: user?.isStaff, superuser: user?.isSuperuser });
    console.log(`${username} (${id}): ${shown.map(([name, on]) => (on ? name : `not ${name}`)).join(', ')}.`);
  });
}

async function idOf(username: string, accounts: Accounts): Promise<string> {
  const user = await accounts.find(username);
  if (!user) throw new Error(`There is no user ${quoted(username)}.`);
  return user.id;
}

async function withAccounts(
  dir: string,
  flags: ProjectFlags,
  work: (accounts: Accounts) => Promise<void>,
): Promise<void> {
  const project = await loadProject(dir);
  if (project.identity !== 'accounts')
    throw new Error(`"${dir}" is set up for another identity, so it has no accounts.`);
  const opened = await openProject(project, flags);
  try {
    await work(opened.grantline.accounts);
  } finally {
    await opened.close();
  }
}
