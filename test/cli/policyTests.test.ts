import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';

const schema = `
enum Kind { PLAIN SECRET }
type Folder
  @model(app: "files")
  @allow(actions: ["view", "change"], owner: "ownerId")
  @allow(actions: ["view"], via: "parent")
  @allow(actions: ["view"], where: { team: { eq: "$user.team" } })
  @allow(actions: ["share"], check: "broken")
  @deny(actions: ["view"], where: { kind: { eq: SECRET } }) {
  id: ID!
  ownerId: String! @field(default: "$user.id")
  parent: Folder
  team: String
  kind: Kind! @field(default: PLAIN)
  size: Int @hasRole(any: ["staff"])
}
type Legacy @model(app: "files", table: "legacy", managed: false) @allow(actions: ["view"], owner: "ownerId") {
  id: ID!
  ownerId: String!
}`;
const project = (files: Record<string, string | Buffer>) =>
  folderWith({
    'schema/files.graphql': schema,
    'schema/permissions.ts': `import { check } from 'grantline';
      export default { checks: { broken: check(() => { throw new Error('out of order'); }) } };`,
    'schema/grantline.config.json': '{ "identity": "jwt" }',
    'tables.sql':
      "create table legacy (id bigint primary key, owner_id text not null); insert into legacy values (1, 'other');",
    ...files,
  });
const head = 'project: schema\nsql: tables.sql\n';
const runYaml = (yaml: string | Buffer) => cli(['test', 'a.yaml'], { cwd: project({ 'a.yaml': yaml }) });

test("the example's policy tests pass, and touch no database of the project", async () => {
  const env = { DATABASE_URL: 'not a database' };
  expect(await cli(['test', resolve('schema/policy.test.yaml')], { env, nodeFlags: [] })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('8 passed, 0 failed'),
  });
});

test('fixtures take ids, claims, cycles, anchors, expiry and existing tables, in a file saved as UTF-16', async () => {
  const yaml = `${head}
users:
  owner: { id: 007 }
  mate: { claims: { team: 1.10 } }
  member:
  former:
groups:
  Outer: { groups: Inner }
  Inner: { users: member }
roles:
  viewer: { permissions: files.view_folder }
  keeper: { permissions: files.change_folder, includes: viewer }
objects:
  Folder:
    child: &other { ownerId: other, parent: top }
    top: { ownerId: $owner, parent: child }
    shared: { <<: *other, parent: null, team: 1.10 }
    secret: { <<: *other, kind: SECRET }
  Legacy:
    big: { id: 9007199254740993, ownerId: 007 }
    near: { id: 9007199254740992, ownerId: 7 }
grants:
  - { group: Outer, role: keeper, objects: shared }
  - { user: former, permissions: files.view_folder, expiresAt: 2000-01-01T00:00:00Z }
tests:
  - { as: owner, can: { files.change_folder: top }, cannot: { view: top.size }, lists: { Folder: [top, child], Legacy: big } }
  - { as: [mate, member], lists: { files.folder: [shared] } }
  - { as: member, can: { change: shared }, cannot: { change: Folder } }
  - { as: [former, anonymous], lists: { Folder: [] } }
`;
  const result = await runYaml(Buffer.from(`\uFEFF${yaml.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect(result).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('4 passed, 0 failed') });
});

test('each failure is explained, and each mistake in a test is named, with its line', async () => {
  const { code, stdout } = await runYaml(`${head}users: { owner: , other: }
objects:
  Folder:
    top: { ownerId: owner }
    secret: { ownerId: owner, kind: SECRET }
tests:
  - name: Wrong
    as: owner
    can:
      view: [secret, top.size]
    cannot:
      change: top
    lists:
      Folder: [secret]
  - { as: other, lists: { Legacy: [] } }
  - { as: ownr, can: { view: top } }
  - { as: owner, cannot: { veiw: top, view: [tpo, top.sise], files.view_fodler: top } }
  - { as: owner, cant: { view: top } }
  - { as: owner }
  - { as: owner, lists: { Folder: } }
  - { can: { view: top } }
  - { as: owner, cannot: { share: top } }
  - { name: Right, as: owner, can: { view: top } }
`);
  expect(code).toBe(1);
  for (const line of [
    /FAIL {2}Wrong/,
    /a.yaml:12: owner should be able to view secret, but cannot.\n(.*\n)*? +yes .*SECRET.*\(files.graphql:9\)/,
    /a.yaml:12: owner should be able to view top.size, but cannot.\n(.*\n)*? +no .*staff.*\(files.graphql:15\)/,
    /a.yaml:14: owner can change top, but should not.\n.*\n +yes .*\(files.graphql:5\)/,
    /a.yaml:16: owner should list secret, but does not/,
    /a.yaml:16: owner lists top, but should not/,
    /a.yaml:17: other lists the one with id 1, but should not/,
    /a.yaml:18: There is no user "ownr". Did you mean "owner"/,
    /a.yaml:19: Folder has no action "veiw". Did you mean "view"/,
    /a.yaml:19: There is no object "tpo". Did you mean "top"/,
    /a.yaml:19: Folder has no field "sise". Did you mean "size"/,
    /a.yaml:19: Unknown permission "files.view_fodler"/,
    /a.yaml:20: Unknown key "cant". Did you mean "can"/,
    /a.yaml:21: This test expects nothing/,
    /a.yaml:22: Expected a value or a list/,
    /a.yaml:23: Say who is asking/,
    /a.yaml:24: The permission code "broken" failed. Error: out of order/,
    /ok {4}Right/,
    /1 passed, 9 failed/,
  ]) {
    expect(stdout).toMatch(line);
  }
});

test("the tracker's policy tests pass, and cover all of its rules", async () => {
  expect(await cli(['test', resolve('examples/tracker/policy.test.yaml'), '--require-coverage'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ 0 failed.\n\n(\d\d+) of \1 rules/),
  });
});

test('each step starts afresh, a wrong expectation fails, and coverage and JUnit say so', async () => {
  const cwd = project({
    'a.yaml': `${head}users: { owner: , other: }
objects:
  Folder:
    top: { ownerId: owner }
tests:
  - name: Right
    as: owner
    run:
      - { update: top, values: { team: a } }
      - { query: '{ folders { nodes { id team } } }', data: { folders: { nodes: [{ id: $top, team: null }] } } }
      - { update: top, values: { size: 1 }, error: { code: FORBIDDEN, field: size } }
      - { update: top, values: { ownerId: $other }, error: FORBIDDEN }
  - name: Wrong <&>
    as: owner
    run:
      - { update: top, values: { team: a }, error: FORBIDDEN }
      - { update: top, values: { size: 1 } }
      - { update: top, values: { size: 1 }, error: { code: FORBIDDEN, field: team } }
      - { query: '{ folders { nodes { team } } }', data: { folders: { nodes: [] } } }
      - { query: '{ folderz }', error: FORBIDDEN }
      - { update: top, values: { taem: a }, error: BAD_USER_INPUT }
      - { update: top, delete: top }
`,
  });
  const { code, stdout } = await cli(['test', 'a.yaml', '--coverage', '--junit', 'out/a.xml'], { cwd });
  expect(code).toBe(1);
  for (const line of [
    /ok {4}Right/,
    /a.yaml:18: owner should get FORBIDDEN from update top, but it succeeds/,
    /a.yaml:19: owner should succeed with update top, but fails.\n +FORBIDDEN on "size"/,
    /a.yaml:20: owner should get FORBIDDEN on "team" from update top, but gets another error/,
    /a.yaml:21: owner gets other data from this query/,
    /a.yaml:22: Cannot query field "folderz"/,
    /a.yaml:23: Folder has no field "taem". Did you mean "team"/,
    /a.yaml:24: A step has exactly one of/,
    /1 of 7 rules/,
    /files.graphql:8: never asked/,
    /files.graphql:9: never refused/,
    /files.graphql:15: never passed/,
  ]) {
    expect(stdout).toMatch(line);
  }
  expect(readFileSync(join(cwd, 'out/a.xml'), 'utf8')).toMatch(
    /<testsuites tests="2" failures="1">[^]*name="Right"\/>[^]*name="Wrong &#60;&#38;&#62;"><failure message="a.yaml:18/,
  );
});

test('whoever may nest objects in an inverse list can change it', async () => {
  const cwd = project({
    'schema/more.graphql': `extend type Folder {
      children: [Folder!]! @field(inverseOf: "parent") @hasRole(any: ["staff"], on: WRITE) }`,
    'a.yaml': `${head}users: { owner: , boss: { staff: true } }
objects: { Folder: { top: { ownerId: owner }, own: { ownerId: boss } } }
tests:
  - { as: owner, can: { view: top.children }, cannot: { change: top.children } }
  - { as: boss, can: { change: own.children } }
`,
  });
  expect(await cli(['test', 'a.yaml'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 passed, 0 failed'),
  });
});

test('a fixed field cannot be changed, a typo is no expected error, and a broken file stops no other', async () => {
  const cwd = project({
    'schema/more.graphql': 'extend type Folder { code: String @field(editable: ON_CREATE) }',
    'broken.yaml': 'users:\nusers:',
    'a.yaml': `${head}users: { owner: }
objects: { Folder: { top: { ownerId: owner } } }
tests:
  - name: Right
    as: owner
    can: { view: top.code, change: top.team }
    cannot: { change: top.code }
    run: [{ update: top, values: { code: a }, error: { code: BAD_USER_INPUT, field: code } }]
  - as: owner
    can: { change: top.code }
    run:
      - { update: top, values: { kind: SECRT }, error: { code: BAD_USER_INPUT, field: kind } }
      - { query: 'query ($id: ID!) { folder(id: $id) { id } }', variables: { ids: $top }, error: BAD_USER_INPUT }
`,
  });
  const { code, stdout, stderr } = await cli(['test', 'broken.yaml', 'a.yaml'], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringContaining('broken.yaml:2: Map keys must be unique')]);
  for (const line of [
    /ok {4}Right/,
    /a.yaml:12: owner should be able to change top.code, but cannot.\n +The field is not editable/,
    /a.yaml:14: Folder.kind has no value "SECRT". Did you mean "SECRET"/,
    /a.yaml:15: The query has no variable "ids". Did you mean "id"/,
    /1 passed, 2 failed/,
  ]) {
    expect(stdout).toMatch(line);
  }
});

describe('a file that cannot be run names its line and the cause', () => {
  const tests = 'tests: [{ as: anonymous, lists: { Folder: [] } }]\n';
  test.each([
    ['', 'a.yaml:1: There are no tests'],
    ['- a list', 'a.yaml:1: Expected "name: value" pairs, but found a list'],
    ['users:\n\ta:', 'a.yaml:2: Tabs are not allowed'],
    ['users:\nusers:', 'a.yaml:2: Map keys must be unique'],
    ['tests:\u00A0[]\nusers:', 'a.yaml:1: Implicit keys need to be on a single line. This line has a no-break space.'],
    ['users:\n---\ntests:', 'a.yaml:2: Write one document'],
    ['\ngrants: [{ permissions: *_post }]', 'a.yaml:2: No anchor is named "_post"'],
    [`${tests}user:`, 'a.yaml:2: Unknown key "user". Did you mean "users"?'],
    [`${tests}project: schema\nsql: none.sql`, 'a.yaml:3: none.sql: cannot be read'],
    [`${tests}${head}users:\n  a:\n    staff: yes`, 'a.yaml:6: Expected true or false, but found "yes"'],
    [`${tests}${head}objects:\n  Folder:\n    a:`, 'a.yaml:6: Give "a" its "ownerId"'],
    [
      `${tests}${head}objects:\n  Folder:\n    a:\n      ownerId: x\n      size: big`,
      'a.yaml:8: Folder.size must be a whole number',
    ],
  ])('%j', async (yaml, message) => {
    expect(await runYaml(yaml)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});
