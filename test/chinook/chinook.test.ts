import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openDatabase } from '../../src/database/openDatabase.js';
import { databaseFlags, jwt, serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';

/** The public Chinook sample database, with a schema that guards its sales tables. It is not part of this repository. */
const folder = resolve(process.env.CHINOOK_DIR ?? '../shared/chinook');

let database, server: Served, soldByRep3: { track_id: number; id: number }[];
beforeAll(async () => {
  database = await scratchDatabase();
  const { orm, close } = await openDatabase(database);
  const [, tables] = readFileSync(join(folder, 'Chinook_PostgreSql.sql'), 'utf8').split('\\c chinook;');
  await orm.em.getConnection().executeDump(tables);
  soldByRep3 = await orm.em.fork().execute(`
    select track_id, invoice_line_id id from invoice_line join invoice using (invoice_id) join customer using (customer_id)
    where support_rep_id = 3 order by id`);
  await close();
  server = await serve([folder, '--identity', 'jwt', ...databaseFlags(database)]);
});
afterAll(async () => {
  await server?.stop();
  await database.drop();
});

const as = async (sub: number | null, query: string) =>
  server.graphql(query, { token: sub === null ? undefined : await jwt({ sub: String(sub) }) });

test.each([
  [1, [8, 59, 412, 2240]],
  [2, [4, 59, 412, 2240]],
  [3, [1, 21, 146, 796]],
  [4, [1, 20, 140, 760]],
  [5, [1, 18, 126, 684]],
  [6, [3, 0, 0, 0]],
  [7, [1, 0, 0, 0]],
  [8, [1, 0, 0, 0]],
  [null, [0, 0, 0, 0]],
])('employee %s counts %j', async (employee, counts) => {
  const lists = ['employees', 'customers', 'invoices', 'invoiceLines'];
  const { data } = await as(employee, `{ ${lists.map((list) => `${list} { totalCount }`).join(' ')} }`);
  expect(lists.map((list) => data[list].totalCount)).toEqual(counts);
});

test('from the public tracks, a rep sees, counts and filters only their own sales', async () => {
  const query = `{
    tracks(first: 1000, where: { sales: { some: { quantity: { gt: 0 } } } }) {
      nodes { id sales { id } salesConnection { totalCount } }
    }
  }`;
  const { nodes } = (await as(3, query)).data.tracks;
  const pairs = nodes.flatMap((track) => track.sales.map(({ id }) => ({ track_id: Number(track.id), id: Number(id) })));
  expect(pairs.toSorted((a, b) => a.id - b.id)).toEqual(soldByRep3);
  expect(nodes).toHaveLength(new Set(soldByRep3.map((line) => line.track_id)).size);
  expect(nodes.map((track) => track.salesConnection.totalCount)).toEqual(nodes.map((track) => track.sales.length));
  expect((await as(null, query)).data.tracks.nodes).toEqual([]);
});

test('a rep edits their customer, but cannot hand it to another rep', async () => {
  const update = (employee: number, input: string) =>
    as(employee, `mutation { updateCustomer(id: 1, input: { ${input} }) { country } }`);
  expect((await update(3, 'country: "Chile"')).data.updateCustomer).toEqual({ country: 'Chile' });
  expect(codesOf(await update(3, 'supportRep: 4'))).toEqual([expect.stringMatching(/^(FORBIDDEN|NOT_FOUND)$/)]);
  expect(codesOf(await update(2, 'country: "Peru"'))).toEqual(['FORBIDDEN']);
  expect(codesOf(await update(4, 'country: "Peru"'))).toEqual(['NOT_FOUND']);
  const { data } = await as(1, '{ customer(id: 1) { country supportRep { id } } }');
  expect(data.customer).toEqual({ country: 'Chile', supportRep: { id: '3' } });
});
