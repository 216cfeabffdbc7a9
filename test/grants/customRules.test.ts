import { EntitySchema } from '@mikro-orm/postgresql';
import { describe, expect, test } from 'vitest';
import { root } from '../support/app.js';
import { fresh, useSite } from './site.js';

describe('rules added to the built-in models', () => {
  const site = useSite(`
    type Plan @model(app: "site") @deny(actions: ["share"], unless: { team: { eq: "$user.team" } }) {
      id: Int!
      team: String!
    }
    extend type Group
      @allow(actions: ["add"])
      @allow(actions: ["change"], owner: "createdBy", where: { name: { startsWith: "club" } })
      @deny(actions: ["add"], where: { name: { startsWith: "official" } })
    extend type Role @deny(actions: ["view"], where: { name: { startsWith: "secret" } })
  `);

  test('a group is judged before and after it is written', async () => {
    const { founder, club, official } = fresh();
    expect(await site.code(founder, 'createGroup', { input: { name: official } })).toBe('FORBIDDEN');
    const { id } = await site.do(founder, 'createGroup', { input: { name: club } });
    expect(await site.code(founder, 'addMembers', { group: id, users: [founder] })).toBe('ok');
    expect(await site.code(founder, 'updateGroup', { id, input: { name: official } })).toBe('FORBIDDEN');
    expect(await site.code(founder, 'updateGroup', { id, input: { name: `${club}2` } })).toBe('ok');
  });

  test('a hidden role answers as a missing one, and stays included through an edit', async () => {
    const { clerk, secret, open } = fresh();
    await site.role(secret);
    const id = await site.role(open, [], [secret]);
    await site.give(clerk, ['auth.add_grant', 'auth.change_role']);
    const calls = (name) => [
      ['grant', { input: { user: clerk, role: name } }],
      ['updateRole', { id, input: { name: open, includes: [name] } }],
    ];
    for (const [index, call] of calls(secret).entries()) {
      const hidden = await site.run(clerk, ...call);
      expect(hidden.errors[0].extensions.code).toBe('NOT_FOUND');
      expect(await site.run(clerk, ...calls('missing')[index])).toEqual(hidden);
    }
    expect((await site.do(clerk, 'updateRole', { id, input: { name: open, includes: [] } })).includes).toEqual([]);
    expect((await site.do(root, 'updateRole', { id, input: { name: open } })).includes).toEqual([{ name: secret }]);
  });

  test('whoever may share only some objects cannot share the whole model', async () => {
    const { lead, friend } = fresh();
    const [{ id }] = await site.app.sql(`insert into site_plan (team) values ('red') returning id`);
    await site.give(lead, ['site.*_plan']);
    const viewer = { id: lead, claims: { team: 'red' } };
    const input = { user: friend, permissions: ['site.view_plan'] };
    expect(await site.tryGrant(viewer, input)).toBe('FORBIDDEN');
    expect(await site.tryGrant(viewer, { ...input, ids: [id] })).toBe('ok');
  });
});

describe('models that share a table', () => {
  const paper = new EntitySchema({
    name: 'Paper',
    discriminatorColumn: 'kind',
    discriminatorValue: 'paper',
    properties: { id: { type: 'integer', primary: true }, ownerId: { type: 'string' } },
  });
  const deed = new EntitySchema({ name: 'Deed', extends: 'Paper', discriminatorValue: 'deed', properties: {} });
  const site = useSite(
    `type Paper @model(app: "site") @allow(actions: ["view", "change", "share"], owner: "ownerId") { id: Int! }
     type Deed @model(app: "site") @allow(actions: ["view"], owner: "ownerId") { id: Int! }`,
    { entities: [paper, deed] },
  );

  test("a grant through the parent type needs the permission on the row's own type", async () => {
    await site.app.sql(`insert into paper (id, owner_id, kind) values (1, 'owner', 'paper'), (2, 'owner', 'deed')`);
    const give = (permission, id) => site.tryGrant('owner', { user: 'friend', permissions: [permission], ids: [id] });
    expect([await give('site.change_paper', 1), await give('site.change_paper', 2)]).toEqual(['ok', 'FORBIDDEN']);
    expect(await give('site.view_paper', 2)).toBe('ok');
    expect(await site.can('friend', 'site.view_deed', '2')).toBe(true);
  });
});
