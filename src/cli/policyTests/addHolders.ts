import { randomUUID } from 'node:crypto';
import { trustedAccounts } from '../../accounts/trustedAccounts.js';
import type { Judge } from '../../decisions/Judge.js';
import { addMembers, createGroup } from '../../grants/groups.js';
import { createRole } from '../../grants/roles.js';
import { isPlainObject } from '../../model/values.js';
import { toViewer, type Viewer } from '../../policy/viewer.js';
import type { Entry } from './Entry.js';
import type { Fixtures } from './Fixtures.js';

export const ANONYMOUS = 'anonymous';

export async function addUsers(trusted: Judge, fixtures: Fixtures, section: Entry | undefined): Promise<void> {
  const accountModel = fixtures.policy.models.find(({ builtin }) => builtin === 'User');
  for (const [name, entry] of section?.entries() ?? []) {
    if (name === ANONYMOUS) throw entry.mistake(`"${ANONYMOUS}" stands for a caller who is not signed in.`);
    const given = entry.fields('id', 'staff', 'superuser', 'active', 'claims');
    const [staff, superuser, active] = [given.staff?.flag(), given.superuser?.flag(), given.active?.flag()];
    const claims = given.claims?.json() ?? {};
    if (!isPlainObject(claims)) throw (given.claims ?? entry).mistake('Expected the claims as "name: value" pairs.');
    let id = given.id?.text() ?? name;
    if (accountModel) {
      if (given.id) throw given.id.mistake(`An account's id is generated. Refer to it as $${name}.`);
      const account = { username: name, password: randomUUID(), isStaff: staff, isSuperuser: superuser };
      ({ id } = await entry.blame(() => trustedAccounts(() => trusted).create({ ...account, isActive: active })));
      fixtures.objects.push({ name, model: accountModel, key: [id] });
    }
    if (id === '') throw entry.mistake('A user needs an id.');
    fixtures.users.set(name, toViewer({ id, staff, superuser, active, claims }) as Viewer);
  }
}

export async function addGroups(trusted: Judge, fixtures: Fixtures, section: Entry | undefined): Promise<void> {
  const model = fixtures.policy.builtin('Group');
  const groups = section?.entries() ?? [];
  for (const [name, entry] of groups) {
    fixtures.objects.push({ name, model, key: [await entry.blame(() => createGroup(trusted, { name }))] });
  }
  for (const [name, entry] of groups) {
    const given = entry.fields('users', 'groups');
    const members = {
      users: given.users?.items().map((user) => fixtures.user(user).id) ?? [],
      groups: given.groups?.items().map((group) => fixtures.id(group, model)) ?? [],
    };
    const [id = ''] = fixtures.object(entry, model, name).key ?? [];
    if (members.users.length + members.groups.length > 0) await entry.blame(() => addMembers(trusted, id, members));
  }
}

/** In the file's order, so a role stands after those that it includes. */
export async function addRoles(trusted: Judge, section: Entry | undefined): Promise<void> {
  for (const [name, entry] of section?.entries() ?? []) {
    const given = entry.fields('permissions', 'includes');
    const [permissions, includes] = [given.permissions, given.includes].map((list) =>
      list?.items().map((item) => item.text()),
    );
    await entry.blame(() => createRole(trusted, { name, permissions, includes }));
  }
}
