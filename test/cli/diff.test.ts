import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, scope } from 'grantline';
import { Source } from 'graphql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { comparePolicies } from '../../src/cli/diff/comparePolicies.js';
import { countChanges } from '../../src/cli/diff/countChanges.js';
import { projectCode } from '../../src/cli/diff/projectCode.js';
import { markdownReport, textReport } from '../../src/cli/diff/report.js';
import { Session } from '../../src/database/Session.js';
import { blueprintOf } from '../../src/library/blueprintOf.js';
import { offlineBlueprint } from '../../src/library/checkSchema.js';
import { openStorage } from '../../src/orm/openStorage.js';
import { cli, folderWith } from '../support/cli.js';
import { testDatabase } from '../support/database.js';

const sameCode = { permissions: '', resolvers: '', entities: '', config: '', asksPermissions: false, accounts: false };
const permissions = { checks: { open: scope(() => true), fine: check(() => true) } };
const sdl = ({ model = '', doc = '', folder = '', size = '', more = '' }) => `
type Folder @model(table: "folder") ${folder} { id: ID! ownerId: String parent: Folder }
type Doc @model(table: "doc" ${model}) ${doc} { id: ID! folder: Folder ownerId: String open: Boolean size: Int ${size} }
${more}`;
const allow = (rest, actions = '"view"') => `@allow(actions: [${actions}], ${rest})`;
const owner = allow('owner: "ownerId"');

async function compare(old, next, code = {}, oldCode = {}) {
  const versionOf = async (parts, own) => ({
    code: { ...sameCode, ...own },
    blueprint: await offlineBlueprint({
      typeDefs: new Source(sdl(parts), 'a.graphql'),
      permissions,
      resolvers: parts.resolvers,
    }),
  });
  return comparePolicies(await versionOf(old, oldCode), await versionOf(next, code));
}
function commit(cwd) {
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.org', ...args], { cwd, stdio: 'pipe' });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'First');
}
const directionsOf = (changes) => Object.fromEntries(changes.map(({ subject, direction }) => [subject, direction]));

describe('without a database', () => {
  const where = (filter) => ({ doc: allow(`where: ${filter}`) });
  const valid = (filter) => ({ doc: `@validate(require: ${filter}, message: "No.")` });
  const operation = (guard, argument = '') => ({
    more: `extend type Query { total(all: Boolean ${argument}): Int ${guard} }`,
    resolvers: { Query: { total: () => 1 } },
  });
  const lookUp = operation('@hasPermission(name: "app.view_doc", object: { size: { eq: 1 } })');
  const byKey = operation('@hasPermission(name: "app.view_doc", object: { id: { eq: "$args.id" } })', 'id: ID!');
  const docs = (guard, options = '') => ({
    more: `extend type Folder { docs: [Doc!]! @field(inverseOf: "folder" ${options}) ${guard} }`,
  });
  const kind = (values) => ({ size: 'kind: Kind', more: `enum Kind { ${values} }` });

  test.each([
    ['app.view_doc', 'wider', where('{ size: { lt: 3 } }'), where('{ size: { lte: 3 } }')],
    ['app.view_doc', 'both', where('{ size: { lt: 3 } }'), where('{ size: { gt: 3 } }')],
    // A missing claim fails the whole rule, also where its other half holds.
    [
      'app.view_doc',
      'both',
      where('{ open: { eq: true } }'),
      where('{ or: [{ open: { eq: true } }, { size: { eq: "$user.n" } }] }'),
    ],
    [
      'app.view_doc',
      'wider',
      where('{ or: [{ size: { isNull: true } }, { size: { isNull: false } }] }'),
      { doc: allow('to: AUTHENTICATED') },
    ],
    [
      'app.view_doc',
      'narrower',
      { doc: owner },
      { doc: `${owner} @deny(actions: ["view"], where: { open: { eq: false } })` },
    ],
    [
      'app.view_doc',
      'wider',
      { doc: allow('via: "folder"'), folder: owner },
      { doc: allow('via: "folder"'), folder: owner + allow('via: "parent"') },
    ],
    ['app.view_doc', 'narrower', { doc: allow('via: "folder"') }, { doc: allow('via: "folder", viaAction: "change"') }],
    ['Doc.size', 'wider', { size: '@hasRole(any: ["a"])' }, { size: '@hasRole(any: ["a", "b"])' }],
    ['Doc.size', 'wider', { size: '@hasRole(any: ["a"])' }, { size: '@hasRole(any: ["a"], on: READ)' }],
    ['Doc.size', 'wider', { size: '@field(editable: ON_CREATE)' }, {}],
    ['Folder.docs', 'wider', docs('@hasRole(any: ["a"])'), docs('@hasRole(any: ["a"], on: READ)')],
    ['Folder.docs', 'wider', docs('', 'editable: NEVER'), docs('')],
    ['Doc.size', 'narrower', { size: '@field(max: 10)' }, { size: '@field(max: 9)' }],
    ['Doc.size', 'unknown', { size: '@field(default: 1)' }, { size: '@field(default: 2)' }],
    ['Doc', 'wider', valid('{ size: { gt: 1 } }'), valid('{ size: { gt: 0 } }')],
    ['Mutation.deleteDoc', 'wider', { model: 'operations: [GET]' }, { model: 'operations: [GET, DELETE]' }],
    ['Query.total', 'wider', operation('@authenticated'), operation('@public')],
    ['Query.total(all:)', 'narrower', operation('@public'), operation('@public', '@authenticated')],
    // Without a guarded value that every call had to give, everyone can make that call.
    ['Query.total(key:)', 'unknown', operation('@public', 'key: ID! @authenticated'), operation('@public')],
    ['Doc.seal', 'unknown', { size: 'seal: Int! @hasRole(any: ["a"], on: WRITE)' }, {}],
    // With fewer objects in view, a look-up may find exactly one.
    ['Query.total', 'both', { ...lookUp, doc: owner }, lookUp],
    ['Query.total', 'narrower', { ...byKey, doc: owner }, byKey],
    ['Query.total', 'wider', byKey, { ...byKey, doc: owner }],
    // The same rows now mean something else to a scope or a resolver.
    ['Doc.kind', 'unknown', kind('A B'), kind('A @storedAs(value: "B") B @storedAs(value: "A")')],
    ['Doc.kind', 'narrower', kind('A B'), kind('A @storedAs(value: "A")')],
  ])('%# %s is %s', async (subject, direction, old, next) => {
    expect(directionsOf(await compare(old, next))[subject]).toBe(direction);
  });

  test('to merge rules, or to spell one another way, is no change', async () => {
    const split = [
      '{ size: { eq: 1 } }',
      '{ size: { eq: 2 } }',
      '{ folder: { ownerId: { eq: "a" } } }',
      '{ folder: { _can: "view" } }',
    ];
    const merged =
      '{ or: [{ folder: { or: [{ _can: "view" }, { ownerId: { eq: "a" } }] } }, { size: { in: [2, 1] } }] }';
    const old = { doc: owner + split.map((filter) => allow(`where: ${filter}`)).join(' ') };
    const next = { doc: allow(`where: ${merged}`) + allow('where: { ownerId: { eq: "$user.id" } }') };
    expect(await compare(old, next)).toEqual([]);
  });

  test("a relation equals its object's key only where a foreign key holds", async () => {
    const id = '{ eq: "00000000-0000-4000-8000-000000000001" }';
    const [direct, byId] = [where(`{ folder: ${id} }`), where(`{ folder: { id: ${id} } }`)];
    expect(await compare(direct, byId)).toEqual([]);
    const model = 'managed: false';
    expect(directionsOf(await compare({ ...byId, model }, { ...direct, model }))['app.view_doc']).toBe('both');
  });

  test.each([
    ['!(await access.can("app.view_doc", id))', 'unknown'],
    ['!(await access.can(`app.${id}_doc`))', 'unknown'],
    ['{ const { can: may } = access; return !(await may(id)); }', 'unknown'],
    ['access.list("Doc", { where: { not: { _can: "view" } } })', 'unknown'],
    ['!(await access.can("app.view_folder", id))', undefined],
    ['access.update("Doc", id, { note: "You can cancel." })', undefined],
  ])('with a narrower permission, resolvers that do %s are %s', async (body, direction) => {
    const dir = folderWith({
      'resolvers.ts': `export default { Query: { a: async (_, { id }, { access }) => ${body} } };`,
    });
    const { resolvers } = await projectCode(dir, { config: {} });
    const changes = directionsOf(await compare({ doc: owner }, {}, { resolvers }, { resolvers }));
    expect([changes['app.view_doc'], changes.resolvers]).toEqual(['narrower', direction]);
  });

  test.each([
    [`createRequire(import.meta.url)('./outer.cjs')`, 'limit.cjs'],
    [`readFileSync(new URL('limit.json', import.meta.url))`, 'limit.json'],
  ])('code differs by what %s loads', async (load, file) => {
    const codeOf = async (changed) => {
      const dir = folderWith({
        'permissions.ts': `export default { checks: { a: () => ${load} } };`,
        'outer.cjs': `module.exports = require('./limit.cjs');`,
        'limit.cjs': `module.exports = ${changed === 'limit.cjs' ? 2 : 1};`,
        'limit.json': changed === 'limit.json' ? '2' : '1',
        'other.json': changed === 'other.json' ? '2' : '1',
      });
      return (await projectCode(dir, { config: {} })).permissions;
    };
    expect(await codeOf(file)).not.toBe(await codeOf());
    expect(await codeOf('other.json')).toBe(await codeOf());
  });

  test('changed code is unknown, and so is code that may ask about a changed permission', async () => {
    const coded = { doc: allow('check: "open"'), ...operation('@public') };
    const edited = directionsOf(await compare(coded, coded, { permissions: 'new', resolvers: 'new' }));
    expect(edited).toMatchObject({ 'app.view_doc': 'unknown', 'Query.total': 'unknown' });
    expect(edited).not.toHaveProperty(['app.view_folder']);
    const wider = { ...coded, folder: owner };
    expect(directionsOf(await compare(coded, wider))).not.toHaveProperty(['app.view_doc']);
    expect(directionsOf(await compare(coded, wider, { asksPermissions: true }))['app.view_doc']).toBe('unknown');
  });

  test('code differs by what it imports, and not by its comments', async () => {
    const codeOf = (limit, comment = '') => {
      const module = `${comment}\nimport { limit } from './limit.js'; export default { checks: { a: () => limit } };`;
      return projectCode(folderWith({ 'permissions.ts': module, 'limit.ts': `export const limit = ${limit};` }), {
        config: {},
      });
    };
    expect(await codeOf(1, '// It can.')).toEqual(await codeOf(1));
    expect((await codeOf(2)).permissions).not.toBe((await codeOf(1)).permissions);
  });

  test('a report has the rules, their lines and an example, and their text stays text', async () => {
    const changes = await compare(
      { doc: owner },
      { doc: owner + allow('to: ANYONE, where: { ownerId: { eq: "<b>\\n# x" } }') },
    );
    expect(textReport(changes)).toMatch(
      /wider +app.view_doc \(a.graphql:3\)\n +Now: Anyone may view it if its owner id is "<b> # x" \(a.graphql:3\)\n +Example: .* its owner id is "<b> # x"/,
    );
    expect(textReport(changes)).toMatch(/app.change_doc .*\n +By the same edit as app.view_doc.\n/);
    expect(markdownReport(changes)).toContain('- Now: Anyone may view it if its owner id is "\\<b\\> \\# x"');
  });
});

test('counts need no table of Grantline, name what they lack, and take as many statements for more users', async () => {
  const statements = [];
  const logger = { log() {}, warn() {}, error() {}, setDebugMode() {}, isEnabled: () => false };
  const { orm, close } = await testDatabase({
    ormOptions: { loggerFactory: () => ({ ...logger, logQuery: ({ query }) => statements.push(query) }) },
  });
  onTestFinished(close);
  const run = (text) => orm.em.getConnection().execute(text);
  await run('create table note (id int primary key, owner_id text, size int)');
  await run(`insert into note values (1, 'a', 1), (2, 'a', 5), (3, 'b', 5)`);
  const note = (rules, fields = '') =>
    `type Note @model(table: "note") ${rules} { id: Int! @field(primary: true) ownerId: String size: Int ${fields} }`;
  const old = note(allow('owner: "ownerId"', '"view", "change"'));
  const next = note(
    allow('where: { size: { gt: 1 } }') + allow('check: "open"') + allow('where: { rank: { gt: 1 } }', '"change"'),
    'rank: Int',
  );
  const offline = async (typeDefs) => ({
    code: sameCode,
    blueprint: await offlineBlueprint({ typeDefs, permissions }),
  });
  const changes = comparePolicies(await offline(old), await offline(next));
  const stored = [];
  for (const typeDefs of [old, next]) {
    const { engine } = await blueprintOf({ typeDefs, permissions }, (...read) => openStorage(orm, ...read));
    stored.push({ engine, session: new Session(orm.em.fork()) });
  }
  const count = async () => {
    statements.length = 0;
    await countChanges(stored[0], stored[1], changes);
    return statements.length;
  };
  const forTwo = await count();
  const of = (name) => changes.find(({ subject }) => subject === name);
  expect(of('app.view_note')).toMatchObject({
    gained: [
      { user: 'a', objects: 1, examples: ['3'] },
      { user: 'b', objects: 1, examples: ['2'] },
    ],
    lost: [{ user: 'a', objects: 1, examples: ['1'] }],
    uncounted: expect.arrayContaining([expect.stringContaining('"open"')]),
  });
  expect(of('app.change_note').uncounted).toEqual([expect.stringMatching(/column does not exist yet.*rank/)]);
  await run(`insert into note select n, 'user' || n, 0 from generate_series(10, 59) n`);
  expect(await count()).toBe(forTwo);
  expect(of('app.view_note').lost).toHaveLength(51);
});

test.runIf(process.env.DATABASE_URL)('the command counts on a server, and adds nothing to it', async () => {
  const { orm, url, close } = await testDatabase();
  onTestFinished(close);
  const run = (text) => orm.em.getConnection().execute(text);
  await run(`create table note (id int primary key, owner_id int); insert into note values (1, 7), (2, 8), (3, 8)`);
  const note = (rule, guard = '') =>
    `type Note @model(table: "note", managed: false) ${rule} { id: Int! @field(primary: true) ownerId: Int ${guard} }`;
  const cwd = folderWith({
    'old/a.graphql': note(owner),
    'new/a.graphql': note(allow('to: AUTHENTICATED'), '@hasRole(any: ["staff"])'),
  });
  const { stdout, stderr } = await cli(['diff', 'old', 'new', '--json', '--identity', 'jwt', '--database', url], {
    cwd,
  });
  expect(stderr).toBe('');
  const of = (name) => JSON.parse(stdout).changes.find(({ subject }) => subject === name);
  expect(of('app.view_note')).toMatchObject({
    gained: [
      { user: '7', objects: 2 },
      { user: '8', objects: 1 },
    ],
    lost: [],
  });
  expect(of('Note.ownerId')).toMatchObject({
    gained: [],
    lost: [
      { user: '8', objects: 2 },
      { user: '7', objects: 1 },
    ],
  });
  expect(await run(`select 1 from pg_namespace where nspname = 'grantline'`)).toEqual([]);
});

test('the command compares with a git revision, and fails on what is wider', async () => {
  const cwd = folderWith({ 'schema/a.graphql': sdl({ doc: owner }) });
  commit(cwd);
  writeFileSync(join(cwd, 'schema/a.graphql'), sdl({ doc: allow('to: ANYONE') }));
  const wider = await cli(['diff', 'HEAD', '--json', '--fail-on', 'wider'], { cwd });
  expect(wider).toMatchObject({ code: 1, stderr: '' });
  expect(directionsOf(JSON.parse(wider.stdout).changes)['app.view_doc']).toBe('wider');
  expect(await cli(['diff', 'schema', 'HEAD', '--markdown', '--fail-on', 'wider'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('### `app.view_doc`: narrower'),
  });
  expect(await cli(['diff', 'none'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"none" is neither a folder nor a git revision'),
  });
});

test("a revision is compared with its own sources of the workspace's packages", async () => {
  const manifest = (name, more = {}) => JSON.stringify({ name, type: 'module', main: 'index.js', ...more });
  const cwd = folderWith({
    '.gitignore': 'node_modules\nbuilt',
    'schema/a.graphql': sdl({ doc: allow('check: "open"') }),
    'schema/permissions.ts': `import { scope } from 'grantline'; import { open } from '@team/rules';
      export default { checks: { open: scope(() => open) } };`,
    'packages/rules/package.json': manifest('@team/rules', { dependencies: { '@team/flags': '*' } }),
    'packages/rules/index.js': `export { open } from '@team/flags';`,
    'packages/rules/built/index.js': '',
    'packages/flags/package.json': manifest('@team/flags'),
    'packages/flags/index.js': 'export const open = false;',
  });
  mkdirSync(join(cwd, 'node_modules/@team'), { recursive: true });
  for (const name of ['rules', 'flags'])
    symlinkSync(join(cwd, 'packages', name), join(cwd, 'node_modules/@team', name), 'junction');
  commit(cwd);
  const directions = async () =>
    directionsOf(JSON.parse((await cli(['diff', 'HEAD', '--json'], { cwd })).stdout).changes);
  expect(await directions()).toEqual({});
  writeFileSync(join(cwd, 'packages/flags/index.js'), 'export const open = true;');
  expect((await directions())['app.view_doc']).toBe('unknown');
});

test.each([
  ['ignored', 'made.graphql'],
  ['submodule', 'shared'],
  ['link', 'made.graphql'],
])('a revision that lacks the rules in a file (%s) is refused', async (how, name) => {
  const denial = 'extend type Doc @deny(actions: ["view"], where: { open: { eq: false } })';
  const file = { ignored: 'schema/made.graphql', submodule: 'schema/shared/a.graphql', link: 'made.graphql' }[how];
  const cwd = folderWith({
    '.gitignore': how === 'ignored' ? name : '',
    'schema/a.graphql': sdl({ doc: owner }),
    [file]: denial,
  });
  if (how === 'submodule') commit(join(cwd, 'schema/shared'));
  if (how === 'link') symlinkSync(join(cwd, file), join(cwd, 'schema', name));
  commit(cwd);
  expect(await cli(['diff', 'HEAD', '--fail-on', 'wider'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`does not hold the content of "${name}"`),
  });
});
