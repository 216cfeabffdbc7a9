import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';
import { open, problemsOf, restart } from './support.js';

const before = `
  create schema "Old Shop";
  create domain email as varchar(12) check (value like '%@%');
  create type "State" as enum ('NEW', 'SENT');
  create table "Old Shop"."Client" ("ClientID" serial primary key, "E-Mail" email not null unique, country char(2), rep text);
  create table orders (
    id bigint generated always as identity (start 9007199254740993) primary key,
    client int not null references "Old Shop"."Client" on delete cascade,
    state "State" not null default 'NEW', placed timestamp not null default '2020-01-01 10:00', price numeric(6, 2) not null,
    doubled numeric generated always as (price * 2) stored, internal text not null default 'kept', _order int not null default 0
  );
  create table item (order_id bigint references orders, line smallint, note text, primary key (order_id, line));
  create table refund (id uuid primary key default gen_random_uuid(), o bigint, l smallint, foreign key (o, l) references item);
  create table favourite (client int references "Old Shop"."Client", "order" bigint references orders);
  create table log (id int, text text);
  create view spending as select client as id, client, sum(price) as total, count(*) as orders from orders group by client;
  insert into "Old Shop"."Client" ("E-Mail", country, rep) values ('a@example', 'NO', 'rep'), ('b@example', 'SE', 'other');
  insert into orders (client, price) values (1, 10.5), (1, 2), (2, 7);
  insert into item values (9007199254740993, 1, 'first');
  insert into favourite values (1, 9007199254740994);
  insert into log values (1, 'started');
`;
const sdl = `
  enum State { NEW SENT }
  type Client @model(table: "Old Shop.Client", managed: false, ordering: ["email"]) @allow(actions: ["*"], owner: "rep") {
    id: ID! @field(column: "ClientID")
    email: String! @field(column: "E-Mail", unique: true)
    country: String
    rep: ID
    orders: [Order!]! @field(inverseOf: "client")
    favourites: [Order!]! @field(through: "public.favourite", throughColumns: ["client", "order"])
    spending: Spending @field(inverseOf: "client")
    greeting: String
    notes: [Note!]! @field(inverseOf: "client")
  }
  type Order @model(table: "orders", managed: false) @allow(actions: ["*"], via: "client", viaAction: "change") {
    id: ID!
    client: Client! @field(column: "client", onDelete: CASCADE)
    state: State!
    placed: DateTime!
    price: Decimal!
    doubled: Decimal
  }
  type Item @model(table: "item", managed: false) ${open} {
    order: Order! @field(primary: true)
    line: Int! @field(primary: true)
    note: String
  }
  type Refund @model(table: "refund", managed: false) ${open} { id: ID!, item: Item @field(column: "o, l") }
  type Log @model(table: "log", managed: false) ${open} { id: ID!, text: String }
  type Spending @model(table: "spending", managed: false) @allow(actions: ["view"], via: "client") {
    id: ID!
    client: Client! @field(column: "client", unique: true)
    total: Decimal!
    orders: Int!
  }
  type Note @model ${open} { id: ID!, client: Client!, spending: Spending }
`;
const resolvers = { Client: { greeting: (client) => `Dear ${client.email}` } };

let app;
beforeAll(async () => {
  app = await startApp(sdl, { before, resolvers });
});
afterAll(() => app?.close());

test('existing tables and views are read under their rules', async () => {
  const query =
    '{ clients { nodes { id greeting country orders { id state placed doubled } favourites { price } spending { total orders } } } }';
  const order = { state: 'NEW', placed: '2020-01-01T10:00:00.000Z' };
  expect((await app.data('rep', query)).clients.nodes).toEqual([
    {
      id: '1',
      greeting: 'Dear a@example',
      country: 'NO',
      orders: [
        { id: '9007199254740993', doubled: '21.00', ...order },
        { id: '9007199254740994', doubled: '4.00', ...order },
      ],
      favourites: [{ price: '2.00' }],
      spending: { total: '12.50', orders: 2 },
    },
  ]);
  expect(await app.data('stranger', '{ clients { totalCount } spendings { totalCount } }')).toEqual({
    clients: { totalCount: 0 },
    spendings: { totalCount: 0 },
  });
});

test("filters compare in the column's own type", async () => {
  const query =
    '{ orders(where: { state: { in: [NEW] }, placed: { lt: "2020-01-01T11:01:00+01:00" }, client: { country: { eq: "SE" } } }) { nodes { price } } }';
  expect((await app.data(root, query)).orders.nodes).toEqual([{ price: '7.00' }]);
});

test('the database supplies identities, defaults and generated values', async () => {
  const inputs = app.grantline.schema.getType('CreateOrderInput').getFields();
  expect(Object.values(inputs).map(({ name, type }) => `${name}: ${type}`)).toEqual([
    'client: ID!',
    'state: State',
    'placed: DateTime',
    'price: Decimal!',
  ]);
  const { createOrder } = await app.data(
    'other',
    'mutation { createOrder(input: { client: 2, price: "3" }) { id state doubled } }',
  );
  expect(createOrder).toEqual({ id: '9007199254740996', state: 'NEW', doubled: '6.00' });
  const change = 'state: SENT, price: "4", placed: "2021-06-01T12:00:00+02:00"';
  expect(
    await app.data(
      'other',
      `mutation { updateOrder(id: "${createOrder.id}", input: { ${change} }) { state doubled placed } }`,
    ),
  ).toEqual({
    updateOrder: { state: 'SENT', doubled: '8.00', placed: '2021-06-01T10:00:00.000Z' },
  });
});

test("a domain's length and check are input errors", async () => {
  const add = (email) => app.codes('new', `mutation { createClient(input: { email: "${email}", rep: "new" }) { id } }`);
  expect(await add('much-too-long@example')).toEqual(['BAD_USER_INPUT']);
  expect(await add('no-at-sign')).toEqual(['BAD_USER_INPUT']);
  expect(await add('c@example')).toEqual([]);
});

test('a relation to a composite key names its columns', async () => {
  const item = '["9007199254740993","1"]';
  expect(
    await app.data('rep', 'mutation ($item: ID) { createRefund(input: { item: $item }) { item { note } } }', { item }),
  ).toEqual({ createRefund: { item: { note: 'first' } } });
});

test('a managed model can point at an existing table and at a view', async () => {
  await app.data('rep', 'mutation { createNote(input: { client: 1, spending: 1 }) { id } }');
  expect(await app.data('rep', '{ client(id: 1) { notes { spending { orders } } } }')).toEqual({
    client: { notes: [{ spending: { orders: 2 } }] },
  });
});

test('a view has no writes; a view and a table without a unique key take no object grants', async () => {
  expect(
    Object.keys(app.grantline.schema.getMutationType().getFields()).filter((name) => name.endsWith('Spending')),
  ).toEqual([]);
  const grant = (model) =>
    app.codes(
      root,
      `mutation { grant(input: { user: "guest", permissions: ["app.view_${model}"], ids: [1] }) { id } }`,
    );
  expect([await grant('spending'), await grant('log'), await grant('client')]).toEqual([
    ['BAD_USER_INPUT'],
    ['BAD_USER_INPUT'],
    [],
  ]);
});

test('existing tables are never altered, and the indexes they lack are listed', async () => {
  expect(await app.sql(`select tablename from pg_indexes where indexname like 'gl\\_%' group by 1`)).toEqual([
    { tablename: 'app_note' },
  ]);
  const missing = await app.grantline.missingIndexes();
  expect(missing.map(({ sql }) => sql.replace('create index concurrently on ', ''))).toEqual([
    '"Old Shop"."Client" ("rep", "E-Mail", "ClientID")',
    '"public"."favourite" ("client", "order")',
    '"public"."favourite" ("order", "client")',
    '"orders" ("client", "id")',
    '"refund" ("o", "l", "id")',
  ]);
  for (const { sql } of missing) await app.sql(sql);
  expect(await app.grantline.missingIndexes()).toEqual([]);
});

test('every mismatch with the database is reported at once', async () => {
  const wrong = `enum State { NEW SEND }
    type A @model(table: "order", managed: false) { id: ID! }
    type B @model(table: "orders", managed: false, uniqueTogether: [["state", "placed"]]) {
      id: ID!
      prise: Decimal
      placed: Date
      state: State @field(unique: true)
      client: D @field(column: "client", onDelete: RESTRICT)
      logs: [B!]!
      fans: [B!]! @field(through: "favourite", throughColumns: ["client", "orders"])
    }
    type C @model(table: "item", managed: false) { line: Int! @field(primary: true) }
    type D @model(table: "refund", managed: false, orderWithRespectTo: "o") { id: ID!, o: B @field(column: "o") }
    type E @model(table: "spending", managed: false, operations: [LIST, DELETE]) { id: ID! }`;
  expect(await problemsOf(restart(app.orm, wrong))).toMatchInlineSnapshot(`
    [
      "schema.graphql:2: A needs the table "order", which does not exist. Did you mean "orders"?",
      "schema.graphql:3: B has ["state","placed"] in uniqueTogether, which has no effect: the table "orders" decides, and has no such index.",
      "schema.graphql:5: B.prise needs the column "prise", which "orders" does not have. Did you mean "price"? Name the column with @field(column:).",
      "schema.graphql:6: B.placed has the type Date, but its column "placed" is timestamp without time zone. Expected DateTime.",
      "schema.graphql:7: B.state cannot store State.SEND as "SEND". Did you mean "SENT"? Give it @storedAs(value:), or a value in a resolver map, as in { State: { SEND: … } }.",
      "schema.graphql:7: B.state has @field(unique: true), which has no effect: the table "orders" decides, and has false.",
      "schema.graphql:8: B.client has the column "client" of type integer, but the key of D is uuid.",
      "schema.graphql:8: B.client has @field(onDelete: "RESTRICT"), which has no effect: the table "orders" decides, and has "CASCADE".",
      "schema.graphql:9: B.logs needs the join table "orders_logs", which does not exist. Name it with @field(through:), or use inverseOf for a one-to-many list.",
      "schema.graphql:10: B.fans needs the column "orders", which "favourite" does not have. Did you mean "order"? Name the columns with throughColumns.",
      "schema.graphql:12: C has the key (line), which is not unique in "item". Its primary key is (order_id, line); mark those fields with @field(primary: true).",
      "schema.graphql:13: D has orderWithRespectTo, which needs an integer "_order" column in its table.",
      "schema.graphql:14: E is a view, so it cannot have the operations DELETE.",
    ]
  `);
});
