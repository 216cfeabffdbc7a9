import { EntitySchema } from '@mikro-orm/postgresql';
import { check, scope } from 'grantline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startApp } from '../support/app.js';
import { dump } from '../support/dump.js';

const isBoss = '{ seats: { some: { who: { eq: "$user.id" }, boss: { eq: true } } } }';
const bossCount = async ({ context, viewer }, org) =>
  (await context.em.execute('select 1 from app_seat where org_id = ? and who = ? and boss', [org, viewer.id])).length;

const checks = {
  askedOfTable: check(async (input) => (await bossCount(input, input.object.org.id)) > 0),
  askedOfOrm: check(
    async ({ context, viewer, object }) =>
      (await context.em.count(object.constructor, { org: object.org.id, who: viewer.id, boss: true })) > 0,
  ),
  askedOfOrg: check(({ can, object }) => can('app.change_org', object.org)),
  passes: check(() => true),
  myOrgs: scope(async ({ context, viewer }) => {
    const rows = await context.em.execute('select org_id from app_seat where who = ? and boss', [viewer.id]);
    return { org: { id: { in: rows.map((row) => row.org_id) } } };
  }),
};

const viaOrg = 'via: "org", viaAction: "change"';
const ways = {
  via: { seat: viaOrg },
  'a filter': { seat: `where: { org: ${isBoss} }` },
  'an owner path': { seat: 'owner: "org.seats.who"' },
  'via a rule with a check': { seat: viaOrg, org: `where: ${isBoss}, check: "passes"` },
  'via a recursive rule': { seat: viaOrg, more: 'extend type Org @allow(actions: ["change"], via: "parent")' },
  'a scope that queries': { seat: 'check: "myOrgs"' },
  'a check that queries in SQL': { seat: 'check: "askedOfTable"' },
  'a check that queries the ORM': { seat: 'check: "askedOfOrm"' },
  'a check that asks can': { seat: 'check: "askedOfOrg"' },
  'a column that a trigger keeps': {
    seat: viaOrg,
    org: 'owner: "bosses"',
    seed: `create function note_boss() returns trigger language plpgsql as $$ begin
        update app_org set bosses = bosses || new.who where id = new.org_id and new.boss; return new; end $$;
      create trigger note_boss after insert or update on app_seat for each row execute function note_boss()`,
  },
};

const byHand = {
  createSeat: (_, { input }, { em }) => em.create(em.getMetadata().getByClassName('Seat').class, input),
  async updateSeat(_, { id, input }, { em }) {
    return em.assign(await em.findOneOrFail(em.getMetadata().getByClassName('Seat').class, Number(id)), input);
  },
};

async function open(sdl, options) {
  const app = await startApp(sdl, options);
  onTestFinished(() => app.close());
  return app;
}

describe.for(['generated', 'hand-written'])('a %s write of a seat', (kind) => {
  test.for(Object.entries(ways))('is not warranted by that seat through %s', async ([, way]) => {
    const app = await open(
      `type Org @model @allow(actions: ["view"]) @allow(actions: ["change"], ${way.org ?? `where: ${isBoss}`}) {
        id: Int!, name: String, parent: Org, bosses: [ID!], seats: [Seat!]! @field(inverseOf: "org")
      }
      type Seat @model @allow(actions: ["view"], via: "org") @allow(actions: ["add", "change"], ${way.seat}) {
        id: Int!, org: Org!, who: ID!, boss: Boolean!, desk: String @field(unique: true)
      } ${way.more ?? ''}`,
      { permissions: { checks }, resolvers: kind === 'generated' ? {} : { Mutation: byHand } },
    );
    await app.sql(`insert into app_org (id, bosses) values (1, '{amy}'), (2, '{bob}'); ${way.seed ?? ''};
      insert into app_seat (id, org_id, who, boss, desk) values (101, 1, 'amy', true, 'window'), (102, 2, 'bob', true, null)`);
    const create = (who, rest = '') =>
      `mutation { createSeat(input: { org: 1, who: "${who}", boss: true ${rest} }) { id } }`;
    const move = 'mutation { updateSeat(id: 102, input: { org: 1 }) { id } }';
    const rename = 'mutation { updateOrg(id: 1, input: { name: "ours" }) { id } }';

    const before = await dump(app);
    expect(await app.codes('zed', create('zed'))).toEqual(['FORBIDDEN']);
    if (kind === 'generated') expect(await app.codes('zed', create('zed', 'desk: "window"'))).toEqual(['FORBIDDEN']);
    expect(await app.codes('bob', move)).toEqual(['FORBIDDEN']);
    expect(await dump(app)).toEqual(before);
    expect(await app.codes('zed', rename)).toEqual(['FORBIDDEN']);

    expect(await app.codes('amy', create('bob'))).toEqual([]);
    expect(await app.codes('bob', move)).toEqual([]);
    expect(await app.codes('bob', rename)).toEqual([]);
    expect(app.logged).toEqual([]);
  });
});

test('a row is not warranted through a view of its table', async () => {
  const app = await open(
    `type Org @model(table: "org", managed: false) @allow(actions: ["view"]) @allow(actions: ["change"], owner: "bosses.who") {
      id: Int!, bosses: [Boss!]! @field(inverseOf: "org")
    }
    type Boss @model(table: "boss", managed: false, operations: []) { id: Int!, org: Org!, who: ID! }
    type Seat @model(table: "seat", managed: false) @allow(actions: ["add"], ${viaOrg}) { id: Int!, org: Org!, who: ID! }`,
    {
      before: `create table org (id serial primary key); insert into org values (1);
        create table seat (id serial primary key, org_id int not null references org, who text not null);
        create view boss as select * from seat; insert into seat (org_id, who) values (1, 'amy')`,
    },
  );
  const create = 'mutation { createSeat(input: { org: 1, who: "zed" }) { id } }';
  expect(await app.codes('zed', create)).toEqual(['FORBIDDEN']);
  expect(await app.codes('amy', create)).toEqual([]);
});

test('a row has its own new links, but no path from another row finds them', async () => {
  const app = await open(`
    type Person @model @allow(actions: ["view"]) { id: String! @field(primary: true) }
    type Room @model @allow(actions: ["view", "add", "change"], owner: "members") { id: Int!, members: [Person!]! }
    type Team @model @allow(actions: ["view"]) { id: Int!, squads: [Squad!]! @field(inverseOf: "teams") }
    type Squad @model @allow(actions: ["view"])
      @allow(actions: ["add", "change"], where: { teams: { every: { squads: { some: { lead: { eq: "$user.id" } } } } } })
    { id: Int!, lead: ID!, teams: [Team!]! }`);
  await app.sql(`insert into app_person values ('amy'), ('zed'); insert into app_team values (1)`);
  const room = (members) => `mutation { createRoom(input: { members: ${JSON.stringify(members)} }) { id } }`;
  expect(await app.codes('zed', room(['amy']))).toEqual(['FORBIDDEN']);
  expect(await app.codes('zed', room(['amy', 'zed']))).toEqual([]);

  const squad = (teams) => `mutation { createSquad(input: { lead: "zed", teams: [${teams}] }) { id } }`;
  expect(await app.codes('zed', squad(1))).toEqual(['FORBIDDEN']);
  const { id } = (await app.data('zed', squad(''))).createSquad;
  const join = `mutation { updateSquad(id: ${id}, input: { teams: [1] }) { id } }`;
  expect(await app.codes('zed', join)).toEqual(['FORBIDDEN']);
  await app.data({ id: 'root', superuser: true }, squad(1));
  expect(await app.codes('zed', join)).toEqual([]);
});

test('a guard on a field of a new row is not warranted by that row', async () => {
  const app = await open(`
    type Org @model @allow(actions: ["view"]) @allow(actions: ["change"], where: ${isBoss}) {
      id: Int!, seats: [Seat!]! @field(inverseOf: "org")
    }
    type Seat @model @allow(actions: ["view", "add"]) @allow(actions: ["change"], via: "org") {
      id: Int!, org: Org!, who: ID!, boss: Boolean! @field(default: false) @hasPermission(name: "change", on: WRITE)
    }`);
  await app.sql(
    `insert into app_org values (1); insert into app_seat (id, org_id, who, boss) values (101, 1, 'amy', true)`,
  );
  const create = (boss) => `mutation { createSeat(input: { org: 1, who: "zed", boss: ${boss} }) { id } }`;
  expect(await app.codes('zed', create(true))).toEqual(['FORBIDDEN']);
  expect(await app.codes('zed', create(false))).toEqual([]);
  expect(await app.codes('amy', create(true))).toEqual([]);
});

test('what a hook fills in counts, and cannot warrant itself either', async () => {
  const id = { type: 'number', primary: true };
  const Org = new EntitySchema({
    name: 'Org',
    properties: { id, seats: { kind: '1:m', entity: () => Seat, mappedBy: 'org' } },
  });
  const Seat = new EntitySchema({
    name: 'Seat',
    properties: {
      id,
      who: { type: 'string' },
      boss: { type: 'boolean' },
      org: { kind: 'm:1', entity: () => Org, nullable: true },
    },
    hooks: { beforeCreate: [({ entity, em }) => void (entity.org = em.getReference(Org, 1))] },
  });
  const app = await open(
    `type Org @model @allow(actions: ["view"]) @allow(actions: ["change"], where: ${isBoss}) { id: Int! }
    type Seat @model @allow(actions: ["add"], ${viaOrg}) { id: Int!, org: Org, who: String!, boss: Boolean! }`,
    { entities: [Org, Seat] },
  );
  await app.sql(`insert into org values (1); insert into seat (id, org_id, who, boss) values (101, 1, 'amy', true)`);
  const create = 'mutation { createSeat(input: { who: "zed", boss: true }) { id } }';
  expect(await app.codes('zed', create)).toEqual(['FORBIDDEN']);
  expect(await app.codes('amy', create)).toEqual([]);
});

test('rows that are reordered together do not warrant each other', async () => {
  const leads = '{ list: { items: { some: { who: { eq: "$user.id" }, _order: { eq: 0 } } } } }';
  const app = await open(`
    type List @model @allow(actions: ["view"]) { id: Int!, items: [Item!]! @field(inverseOf: "list") }
    type Item @model(orderWithRespectTo: "list") @allow(actions: ["view"])
      @allow(actions: ["change"], where: { or: [${leads}, { _order: { eq: 0 }, who: { eq: "amy" } }, { _order: { eq: 1 }, who: { eq: "zed" } }] })
    { id: Int!, list: List!, who: ID! }`);
  await app.sql(`insert into app_list values (1);
    insert into app_item (id, list_id, _order, who) values (1, 1, 0, 'amy'), (2, 1, 1, 'zed'), (3, 1, 2, 'bob')`);
  expect(await app.codes('zed', 'mutation { reorderItems(ids: [2, 1]) }')).toEqual(['FORBIDDEN']);
  expect(await app.codes('amy', 'mutation { reorderItems(ids: [3, 2]) }')).toEqual([]);
});
