import type { Judge } from '../../decisions/Judge.js';
import { grant } from '../../grants/grant.js';
import type { Entry } from './Entry.js';
import type { Fixtures } from './Fixtures.js';

export async function addGrants(trusted: Judge, fixtures: Fixtures, section: Entry | undefined): Promise<void> {
  const { policy } = fixtures;
  for (const entry of section?.value ? section.items() : []) {
    const given = entry.fields('user', 'group', 'permissions', 'role', 'model', 'objects', 'expiresAt');
    const permissions = given.permissions?.items().map((name) => name.text());
    const [first] = await (given.permissions ?? entry).blame(() => policy.expand(permissions ?? []));
    const objects = given.objects?.items();
    const model =
      (given.model && fixtures.model(given.model)) ??
      first?.model ??
      (objects?.[0] && fixtures.object(objects[0]).model);
    const input = {
      user: given.user && fixtures.user(given.user).id,
      group: given.group && fixtures.id(given.group, policy.builtin('Group')),
      permissions,
      role: given.role?.text(),
      model: given.role && model?.label,
      ids: objects?.map((object) => fixtures.id(object, model)),
      expiresAt: given.expiresAt?.text(),
    };
    await entry.blame(() => grant(trusted, input));
  }
}
