import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const sdl = /* GraphQL */ `
  type Doc
    @model(permissions: ["member"])
    @allow(actions: ["view", "share"], owner: "owner")
    @allow(actions: ["view"], to: ANYONE, where: { open: { eq: true } })
    @allow(actions: ["member"], where: { tenant: { eq: "$user.tenant" } })
    @deny(actions: ["view"], where: { open: { eq: false } }, unless: { _can: "member" }) {
    id: Int!
    owner: ID!
    tenant: String!
    open: Boolean!
  }
`;
const WHO = '{ whoCan(permission: "app.view_doc", id: 1, first: 300) { userIds exact } }';
const members = Array.from({ length: 200 }, (_, n) => `m${100 + n}`);
const viewerOf = (id) => ({ id, claims: { tenant: id.endsWith('0') ? 'other' : 'acme', email: id } });

describe.for([
  ['with', viewerOf],
  ['without', undefined],
])('a wall by claim, %s findViewer', ([, findViewer]) => {
  let app;
  beforeAll(async () => {
    app = await startApp(sdl, { findViewer });
    await app.sql(`insert into app_doc values (1, 'ann', 'acme', false), (2, 'ann', 'acme', true)`);
    const { id: group } = (await app.data(root, 'mutation { createGroup(input: { name: "all" }) { id } }')).createGroup;
    await app.grantline.trusted().addMembers(group, { users: members });
    await app.grantline.trusted().grant({ group, permissions: ['app.view_doc'], ids: ['1'] });
  });
  afterAll(() => app.close());

  test('whoCan names the caller, and others as far as their claims are known', async () => {
    const others = findViewer ? members.filter((id) => !id.endsWith('0')) : [];
    expect((await app.data(viewerOf('ann'), WHO)).whoCan).toEqual({ userIds: ['ann', ...others], exact: false });
  });

  test('whoCan judges once for all of a group whose claims are alike', async () => {
    const { statements } = await app.run(root, WHO);
    expect(statements.join().length).toBeLessThan(50_000);
  });

  test('public rows stay open to callers without the claim', async () => {
    const seen = async (viewer) => (await app.data(viewer, '{ docs { nodes { id } } }')).docs.nodes.map(({ id }) => id);
    for (const viewer of [null, 'ann', viewerOf('m100')]) expect(await seen(viewer)).toEqual([2]);
    for (const id of ['ann', 'm101']) expect(await seen(viewerOf(id))).toEqual([1, 2]);
  });
});
