import { afterAll, beforeAll, expect, test } from 'vitest';
import { staff, startApp } from '../../support/app.js';

// Only the innermost type has a guard.
const sdl = `
  input Order { parcels: [[Parcel]], next: Order }
  input Parcel { line: Line }
  input Line { count: Int, discount: Int = 0 @hasRole(any: ["staff"]) }
  type Query { quote(order: Order): Boolean @authenticated }`;

let app;
beforeAll(async () => {
  app = await startApp(sdl, { resolvers: { Query: { quote: () => true } } });
});
afterAll(() => app?.close());

const parcels = (line) => ({ parcels: [null, [null, { line: { count: 1 } }, { line }]] });

test.each([
  [parcels({ count: 2 }), []],
  [parcels({ discount: 0 }), []],
  [parcels(null), []],
  [parcels({ discount: 5 }), ['FORBIDDEN']],
  [parcels({ discount: null }), ['FORBIDDEN']],
  [{ next: { next: parcels({ discount: 5 }) } }, ['FORBIDDEN']],
])('a guard deep in %j gives a customer %j, and lets staff pass', async (order, codes) => {
  const query = 'query ($order: Order) { quote(order: $order) }';
  expect(await app.codes('customer', query, { order })).toEqual(codes);
  expect(await app.data(staff, query, { order })).toEqual({ quote: true });
});
