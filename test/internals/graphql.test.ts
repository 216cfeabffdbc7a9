import { buildSchema, executeSync, parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { collectFields } from '../../src/graphql/plan/collectFields.js';
import { validateSDL } from '../../src/graphql/graphqlInternals.js';

test('validateSDL gives each error with its place, and knows the schema that is extended', () => {
  const document = parse('type A { b: B }\ntype C { d: Int @e }');
  const found = (base?) => validateSDL(document, base).map(({ message, locations }) => [message, locations[0].line]);
  expect(found()).toEqual([
    [expect.stringContaining('Unknown type "B"'), 1],
    [expect.stringContaining('Unknown directive "@e"'), 2],
  ]);
  expect(found(buildSchema('scalar B directive @e on FIELD_DEFINITION'))).toEqual([]);
});

const schema = buildSchema(`
  interface Named { a: Int }
  union Thing = Mine | Other
  type Mine implements Named { a: Int, b: Int, c: Int }
  type Other implements Named { a: Int, d: Int }
  type Query { mine: Mine }`);

test.each([
  '{ mine { b x: a a b } mine { c a } }',
  '{ mine { ... { c } ... on Named { a ... on Other { d } } ... on Thing { ... on Mine { b } } } }',
  '{ mine { ...F ...F } mine { ...F b } } fragment F on Named { a ...O } fragment O on Other { d }',
  'query ($no: Boolean = false) { mine { a @skip(if: $no) b @include(if: $no) c @skip(if: true) @include(if: true) } }',
  '{ mine { ...F @skip(if: true) b ... @include(if: false) { c } ...F } } fragment F on Mine { a }',
])('collectFields finds what graphql-js executes for %s', (query) => {
  const document = parse(query);
  expect(validate(schema, document)).toEqual([]);
  const executed = [];
  let collected;
  const fieldResolver = (_parent, _args, _context, info) => {
    if (info.fieldName !== 'mine') return executed.push([info.path.key, info.fieldNodes]);
    return (collected = [...collectFields(info, info.returnType, info.fieldNodes)]);
  };
  expect(executeSync({ schema, document, fieldResolver }).errors).toBeUndefined();
  const places = (groups) => groups.map(([key, nodes]) => [key, nodes.map(({ loc }) => loc.start)]);
  expect(places(collected)).toEqual(places(executed));
});
