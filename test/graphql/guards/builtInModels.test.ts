import { checkSchema } from 'grantline';
import { expect, onTestFinished, test } from 'vitest';
import { root, startApp } from '../../support/app.js';

const named = (directives) => `interface Named { name: String! ${directives} } extend type Group implements Named`;

test.each([
  ['extend type User @allow(actions: ["add"], to: ANYONE)', /for add, since .* need an account.* For sign-up/],
  ['extend type Group @allow(actions: ["*"], to: ANYONE)', /for add, change, delete, since .*AUTHENTICATED"\.$/],
  ['extend type Grant @allow(actions: ["view", "approve"], to: ANYONE)', /in force for approve,/],
  ['interface N @allow(actions: ["delete"], to: ANYONE) { id: ID! } extend type Role implements N', /on Role: "to/],
  [named('@hasRole(any: ["hr"])'), /never asked when Group.name is written.*"on: READ"/],
  [named('@hasPermission(name: "share", on: WRITE)'), /never asked when Group.name is written/],
  [named('@field(maxLength: 3)'), /@field\(maxLength:\) has no effect on Group.name/],
  [named('@field(column: "title")'), /@field\(column:\) has no effect on Group.name/],
  ['interface N { username: String! @field(maxLength: 3) } extend type User implements N', /on User.username/],
  ['extend type Group { motto: String }', /Group.motto cannot be stored/],
  ['extend type Group @model(table: "teams")', /"@model" can only be used once/],
  ['extend type Role { a: Int @field(computed: true) @action(model: "Role", title: "A") }', /@action has no effect/],
])('start-up refuses %s', async (typeDefs, message) => {
  await expect(checkSchema({ typeDefs, accounts: true })).rejects.toMatchObject({
    problems: [{ source: 'typeDefs:1', message: expect.stringMatching(message) }],
  });
});

test('a resolver does not excuse storage options on an added field', async () => {
  const resolvers = { Group: { motto: () => 'Go' } };
  const check = (options) => checkSchema({ typeDefs: `extend type Group { motto: String ${options} }`, resolvers });
  await expect(check('@field(column: "motto")')).rejects.toThrow('@field(column:) has no effect on Group.motto');
  await expect(check('@field(verboseName: "slogan")')).resolves.toMatchObject({ warnings: [] });
});

test.each([
  'extend type User @allow(actions: ["view"], to: ANYONE)',
  'extend type User @allow(actions: ["change"], to: ANYONE, owner: "id")',
  'extend type Group @allow(actions: ["*"])',
  'extend type AuditEvent @allow(actions: ["*"], to: STAFF)',
  'interface Node { id: ID! @field(primary: true) } extend type Group implements Node',
  named('@authenticated @field(verboseName: "title")'),
  `type Desk @model { id: ID! team: Group @hasRole(any: ["hr"]) }
   extend type Group { desks: [Desk!]! @field(inverseOf: "team") @hasRole(any: ["hr"]) }`,
])('start-up takes %s', async (typeDefs) => {
  await expect(checkSchema({ typeDefs, accounts: true })).resolves.toMatchObject({ warnings: [] });
});

test('a rule on writing the audit trail gives a warning', async () => {
  const { warnings } = await checkSchema({ typeDefs: 'extend type AuditEvent @deny(actions: ["view", "delete"])' });
  expect(warnings).toEqual([{ source: 'typeDefs:1', message: expect.stringContaining('operation asks for delete.') }]);
});

test('with "on: READ" the guard hides the field', async () => {
  const app = await startApp(`${named('@hasRole(any: ["hr"], on: READ)')} @allow(actions: ["view"])`);
  onTestFinished(() => app.close());
  const { createGroup } = await app.data(root, 'mutation { createGroup(input: { name: "Club" }) { id name } }');
  expect(createGroup.name).toBe('Club');
  expect(await app.codes('stranger', `{ group(id: "${createGroup.id}") { name } }`)).toEqual(['FORBIDDEN']);
});

test('a public mutation signs people up', async () => {
  const signUp = async (_, account) => (await app.grantline.accounts.create(account)).id;
  const app = await startApp('type Mutation { signUp(username: String!, password: String!): ID @public }', {
    accounts: true,
    resolvers: { Mutation: { signUp } },
  });
  onTestFinished(() => app.close());
  const credentials = '(username: "new", password: "a long password")';
  const data = await app.data(null, `mutation { signUp${credentials} login${credentials} { viewer { id } } }`);
  expect(data.login.viewer.id).toBe(data.signUp);
});
