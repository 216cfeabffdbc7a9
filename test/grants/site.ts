import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import { root, startApp } from '../support/app.js';

export const sdl = `
  type Doc @model(app: "site", permissions: ["publish"])
    @allow(actions: ["view", "add", "change", "delete", "share"], owner: "ownerId")
    @allow(actions: ["view"], role: "auditor") {
    id: Int!
    ownerId: ID!
    title: String! @field(default: "")
  }
  type Memo @model(app: "site") @deny(actions: ["change"], unless: { team: { eq: "$user.team" } }) {
    id: Int!
    team: String!
  }
`;

export const VIEW = 'site.view_doc';
export const CHANGE = 'site.change_doc';
export const SHARE = 'site.share_doc';
export const PUBLISH = 'site.publish_doc';
export const missingUuid = '00000000-0000-4000-8000-000000000000';

const grantFields = 'id status userId permission model objectId reason createdBy decidedBy approvedAt expiresAt';
const field = (variables, call) => `mutation(${variables}) { it: ${call} }`;
const members = (name) =>
  field('$group: ID!, $users: [ID!], $groups: [ID!]', `${name}(group: $group, users: $users, groups: $groups) { id }`);

const mutations = {
  grant: field('$input: GrantInput!', `grant(input: $input) { ${grantFields} }`),
  revoke: field('$id: ID!', 'revoke(id: $id)'),
  setGrantActive: field('$id: ID!, $active: Boolean!', `setGrantActive(id: $id, active: $active) { ${grantFields} }`),
  requestAccess: field(
    '$permission: String!, $id: ID!, $reason: String',
    `requestAccess(permission: $permission, id: $id, reason: $reason) { ${grantFields} }`,
  ),
  approveRequests: field(
    '$ids: [ID!]!, $expiresAt: DateTime',
    `approveRequests(ids: $ids, expiresAt: $expiresAt) { ${grantFields} }`,
  ),
  denyRequest: field('$id: ID!, $reason: String', `denyRequest(id: $id, reason: $reason) { ${grantFields} }`),
  withdrawRequest: field('$id: ID!', `withdrawRequest(id: $id) { ${grantFields} }`),
  createGroup: field('$input: GroupInput!', 'createGroup(input: $input) { id name }'),
  updateGroup: field('$id: ID!, $input: GroupInput!', 'updateGroup(id: $id, input: $input) { id name }'),
  deleteGroup: field('$id: ID!', 'deleteGroup(id: $id)'),
  addMembers: members('addMembers'),
  removeMembers: members('removeMembers'),
  createRole: field('$input: RoleInput!', 'createRole(input: $input) { id name permissions }'),
  updateRole: field(
    '$id: ID!, $input: RoleInput!',
    'updateRole(id: $id, input: $input) { id name permissions includes { name } }',
  ),
  deleteRole: field('$id: ID!', 'deleteRole(id: $id)'),
};

export const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

/** Tests share a database, so each makes its own users, groups and roles: `const { owner, reader } = fresh()`. */
export function fresh() {
  const suffix = randomUUID().slice(0, 8);
  return new Proxy({}, { get: (_, name) => `${String(name)}-${suffix}` });
}

/** One app for the file, with a shorthand for each step that tests repeat. */
export function useSite(schema = sdl, options = {}) {
  const site = {
    app: undefined,
    run: (viewer, name, variables) => site.app.run(viewer, mutations[name], variables),
    do: async (viewer, name, variables) => (await site.app.data(viewer, mutations[name], variables)).it,
    /** The code of the mutation's error, or `ok`. */
    code: async (viewer, name, variables) => (await site.app.codes(viewer, mutations[name], variables)).join() || 'ok',
    grant: (viewer, input) => site.do(viewer, 'grant', { input }),
    tryGrant: (viewer, input) => site.code(viewer, 'grant', { input }),
    /** A superuser gives permissions. */
    give: (user, permissions, more = {}) => site.grant(root, { user, permissions, ...more }),
    async docs(owner, count) {
      const insert = 'insert into site_doc (owner_id, title) select ?, n from generate_series(1, ?) n returning id';
      return (await site.app.sql(insert, [owner, count])).map(({ id }) => String(id));
    },
    doc: async (owner) => (await site.docs(owner, 1))[0],
    async can(viewer, permission, id) {
      const query = 'query($permission: String!, $id: ID) { can(permission: $permission, id: $id) }';
      return (await site.app.data(viewer, query, { permission, id })).can;
    },
    async group(name, inside = {}) {
      const { id } = await site.do(root, 'createGroup', { input: { name } });
      await site.do(root, 'addMembers', { group: id, ...inside });
      return id;
    },
    role: async (name, permissions, includes) =>
      (await site.do(root, 'createRole', { input: { name, permissions, includes } })).id,
    /** An object's audit trail, oldest first. */
    async trail(model, objectId) {
      const query = `query($where: AuditEventFilter) {
        auditEvents(where: $where, orderBy: [{ id: ASC }]) { nodes { action actorId details } }
      }`;
      const where = { model: { eq: model }, objectId: { eq: objectId } };
      return (await site.app.data(root, query, { where })).auditEvents.nodes;
    },
    actions: async (model, objectId) => (await site.trail(model, objectId)).map(({ action }) => action),
  };
  beforeAll(async () => {
    site.app = await startApp(schema, options);
  });
  afterAll(() => site.app?.close());
  return site;
}
