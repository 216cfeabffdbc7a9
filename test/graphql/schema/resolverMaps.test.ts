import { buildSchema, GraphQLScalarType, printSchema } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { startApp } from '../../support/app.js';

const sdl = `
  scalar Cents
  enum Size { SMALL LARGE }
  input Order { size: Size! = LARGE, prices: [Cents!] = [3] }
  interface Shop { quote(size: Size = LARGE): String }
  type Kiosk implements Shop { quote(size: Size = LARGE): String }
  type Query {
    shop: Shop
    echo(order: Order = { size: SMALL }, sizes: [[Size!]]! = [[SMALL]], tip: Cents = 2): String
  }`;

const resolvers = {
  Cents: new GraphQLScalarType({ name: 'Cents', parseValue: (n) => n * 100, serialize: (n) => n / 100 }),
  Size: { SMALL: 1, LARGE: 2 },
  Shop: { __resolveType: () => 'Kiosk' },
  Kiosk: { quote: { resolve: (_, { size }) => `size ${size}` } },
  Query: { shop: () => ({}), echo: (_, args) => JSON.stringify(args) },
};

test.each([
  ['definitions', undefined],
  ['a built schema', buildSchema(sdl)],
])('defaults and literals in %s take the values that resolvers give scalars and enums', async (_, schema) => {
  const app = await startApp(schema ? [] : sdl, { schema, resolvers, unguardedRootFields: 'open' });
  onTestFinished(() => app.close());
  const data = await app.data(null, '{ shop { quote } echo given: echo(order: {}, sizes: [[LARGE]], tip: 5) }');
  expect([data.shop.quote, JSON.parse(data.echo), JSON.parse(data.given)]).toEqual([
    'size 2',
    { order: { size: 1, prices: [300] }, sizes: [[1]], tip: 200 },
    { order: { size: 2, prices: [300] }, sizes: [[2]], tip: 500 },
  ]);
  expect(printSchema(app.grantline.schema)).toContain('interface Shop {\n  quote(size: Size = LARGE): String');
  if (!schema) return;
  const { resolve, args } = schema.getQueryType().getFields().echo;
  expect([resolve, args[2].defaultValue, schema.getType('Shop').resolveType]).toEqual([undefined, 2, undefined]);
});
