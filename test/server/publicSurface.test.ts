import { readFileSync } from 'node:fs';
import { lexicographicSortSchema, parse, print, printSchema, visit } from 'graphql';
import * as grantline from 'grantline';
import { expect, test } from 'vitest';
import { createProgram } from '../../src/cli/createProgram.js';
import * as testing from '../../src/testing/index.js';

// Users build on these names. After adding one, update the snapshots with `vitest -u`; nothing may leave them.
const snapshot = (name: string) => `../fixtures/surface/${name}`;

test.each([
  ['src/index.ts', grantline, 'exports.txt'],
  ['src/testing/index.ts', testing, 'testing.txt'],
])('the exports of %s, with their types', async (source, values, file) => {
  const lists = readFileSync(source, 'utf8').matchAll(/export (type )?\{([^}]*)\}/g);
  const names = [...lists].flatMap(([, , list]) => list.split(',').flatMap((item) => item.match(/\w+(?=\s*$)/) ?? []));
  expect(names).toEqual(expect.arrayContaining(Object.keys(values)));
  const lines = names.toSorted().map((name) => `${name}: ${name in values ? typeof values[name] : 'type'}\n`);
  await expect(lines.join('')).toMatchFileSnapshot(snapshot(file));
});

test("the package's entry points", () => {
  expect(Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)).toEqual(
    expect.arrayContaining(['.', './testing', './directives.graphql', './package.json']),
  );
});

test('the directives', async () => {
  const sdl = readFileSync('src/graphql/sdl/directives.graphql', 'utf8');
  await expect(withoutDescriptions(sdl)).toMatchFileSnapshot(snapshot('directives.graphql'));
});

test('the built-in and generated schema', async () => {
  const typeDefs = `
    enum Colour { RED }
    type Shelf @model(app: "shop", permissions: ["dust"], getLatestBy: "at") @allow(actions: ["view"], to: ANYONE) {
      id: ID!, text: String, int: Int, float: Float, flag: Boolean, at: DateTime!, day: Date, price: Decimal
      big: BigInt, uuid: UUID, json: JSON, colour: Colour, tags: [String!], items: [Item!]! @field(inverseOf: "shelf")
    }
    type Item @model(app: "shop", orderWithRespectTo: "shelf") { id: Int!, shelf: Shelf!, related: [Item!]! }`;
  const { schema } = await grantline.checkSchema({ typeDefs, accounts: true });
  const sdl = printSchema(lexicographicSortSchema(schema));
  await expect(withoutDescriptions(sdl)).toMatchFileSnapshot(snapshot('served.graphql'));
});

test('the commands, flags and variables', async () => {
  const linesOf = (command, parent = ''): string[] => {
    const name = `${parent}${command.name()} `;
    const flags = command.options.map(({ flags, envVar }) => `${name}${flags}${envVar ? ` ($${envVar})` : ''}`);
    return [name + command.usage(), ...flags, ...command.commands.flatMap((child) => linesOf(child, name))];
  };
  await expect(`${linesOf(createProgram()).join('\n')}\n`).toMatchFileSnapshot(snapshot('commands.txt'));
});

function withoutDescriptions(sdl: string) {
  return `${print(visit(parse(sdl), { StringValue: (_node, key) => (key === 'description' ? null : undefined) }))}\n`;
}
