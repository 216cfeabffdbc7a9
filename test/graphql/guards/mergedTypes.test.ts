import { mergeTypeDefs } from '@graphql-tools/merge';
import { makeExecutableSchema, mergeSchemas } from '@graphql-tools/schema';
import { checkSchema, directiveTypeDefs } from 'grantline';
import { parse, Source, visit } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { startApp } from '../../support/app.js';

const files = (...texts) => texts.map((text, index) => new Source(text, `file${index + 1}.graphql`));
const deny = (id) => `@deny(actions: ["view"], where: { id: { eq: ${id} } })`;
const note = (directives, fields = '') => `type Note @model ${directives} { id: Int! ${fields} }`;
const denials = files(note(`@allow(actions: ["view"]) ${deny(1)}`), `extend type Note ${deny(2)}`);

async function lostIn(options) {
  const { problems = [] } = await checkSchema(options).catch((error) =>
    error.problems ? error : Promise.reject(error),
  );
  return problems.map(({ source, message }) => `${source} ${message.replace(/ was lost or changed .*/, '')}`);
}

test('a denial that the merge lost stops start-up', async () => {
  await expect(startApp(mergeTypeDefs(denials))).rejects.toThrow(
    /file1.graphql:1: @deny\(actions: \["view"\], where: {id: {eq: 1}}\) on Note was lost .* directiveTypeDefs\(\)/,
  );
});

const built = () => makeExecutableSchema({ typeDefs: [directiveTypeDefs(), denials, 'type Query { a: Int @public }'] });

test.each([
  ['a list', () => ({ typeDefs: denials })],
  ['a merge with the definitions', () => ({ typeDefs: mergeTypeDefs([directiveTypeDefs(), denials]) })],
  ['makeExecutableSchema', () => ({ schema: built() })],
  ['mergeSchemas', () => ({ schema: mergeSchemas({ schemas: [built()], typeDefs: 'extend type Note { a: Int }' }) })],
])('%s keeps both denials', async (_name, options) => {
  const app = await startApp(undefined, options());
  onTestFinished(() => app.close());
  await app.sql('insert into app_note (id) values (1), (2), (3)');
  expect(await app.data('reader', '{ notes { nodes { id } } }')).toEqual({ notes: { nodes: [{ id: 3 }] } });
});

test.each([
  [
    'two rules',
    [note('@allow(actions: ["view"], to: ANYONE)'), 'extend type Note @allow(actions: ["delete"])'],
    ['file2.graphql:1 @allow(actions: ["delete"]) on Note'],
  ],
  [
    'two guards on a field',
    [note('', 'a: Int @hasRole(any: ["x"])'), 'extend type Note { a: Int @hasRole(any: ["y"]) }'],
    ['file1.graphql:1 @hasRole(any: ["x"]) on Note.a', 'file2.graphql:1 @hasRole(any: ["y"]) on Note.a'],
  ],
  [
    'two blocks of one text',
    [`${note(deny(1))}\nextend type Note ${deny(2)}`],
    ['file1.graphql:1 @deny(actions: ["view"], where: {id: {eq: 1}}) on Note'],
  ],
  [
    'a built-in model',
    ['extend type Role @hasRole(any: ["x"])', 'extend type Role @hasRole(any: ["x", "y"])'],
    ['file1.graphql:1 @hasRole(any: ["x"]) on Role'],
  ],
  [
    'rules that differ in actions alone',
    [note('@allow(actions: ["view"])'), 'extend type Note @allow(actions: ["add"])'],
    [],
  ],
  ['a repeat', [note('@hasRole(any: ["x", "y"])'), 'extend type Note @hasRole(any: ["y", "x"], on: READ_WRITE)'], []],
])('a merge of %s', async (_name, texts, lost) => {
  expect(await lostIn({ typeDefs: mergeTypeDefs(files(...texts)) })).toEqual(lost);
});

test('a field that is declared twice loses guards even with the definitions', async () => {
  const parts = files(
    'type Query { find(all: Boolean @authenticated, by: By): Int @public } input By { a: Int @hasRole(any: ["x"]) }',
    'type Query { find(all: Boolean, by: By): Int } input By { a: Int @hasRole(any: ["x", "y"]) }',
  );
  expect(await lostIn({ schema: makeExecutableSchema({ typeDefs: [directiveTypeDefs(), parts] }) })).toEqual([
    'file1.graphql:1 @authenticated on Query.find(all:)',
    'file1.graphql:1 @hasRole(any: ["x"]) on By.a',
  ]);
});

test('a loss is found after a second merge, and under another name', async () => {
  const rename = { '@deny': 'forbid' };
  const parts = files(...denials.map(({ body }) => body.replace('@deny', '@forbid')));
  const schema = makeExecutableSchema({ typeDefs: [directiveTypeDefs({ rename }), mergeTypeDefs(parts)] });
  expect(await lostIn({ schema, rename })).toEqual([expect.stringMatching(/^file1.graphql:1 @forbid/)]);
});

test('a program may still rewrite the rules of a type that was not merged', async () => {
  const typeDefs = visit(parse(note('@allow(actions: ["view"], role: "ROLE")')), {
    StringValue: (node) => (node.value === 'ROLE' ? { ...node, value: 'clerk' } : undefined),
  });
  const { permissions } = await checkSchema({ typeDefs });
  expect(permissions.find(({ permission }) => permission === 'app.view_note').rules).toEqual([
    expect.stringContaining('"clerk"'),
  ]);
});
