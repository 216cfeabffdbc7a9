import { checkSchema } from 'grantline';
import { getNamedType, isLeafType } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { introspectSdl } from '../../src/cli/introspect/introspectSdl.js';
import { Session } from '../../src/database/Session.js';
import { restartable } from '../orm/restartable.js';
import { root } from '../support/app.js';
import { cli } from '../support/cli.js';
import { sql as runSql, scratchDatabase } from '../support/database.js';

const shop = `
  create type rating as enum ('G', 'PG-13', 'pg 13', '18+', 'null', '');
  create domain year as int check (value > 1900);
  create table language (language_id serial primary key, name char(20) not null);
  create table film (
    film_id serial primary key, title text not null, released year, rating rating default 'G', features text[],
    language_id int not null references language, original_language_id int references language, words tsvector not null,
    "ver.2" numeric(4, 2), "paid?" boolean, "and" int, "Größe" int, "名前" text, "2nd" jsonb);
  create trigger words before insert or update on film for each row
    execute function tsvector_update_trigger(words, 'pg_catalog.english', title);
  comment on table film is 'A "film",
    on two lines.';
  comment on column film.title is 'As on the poster.';
  create table actors (id bigint generated always as identity primary key, name text, mentor_id bigint references actors);
  create table film_actor (actor_id bigint references actors, film_id int references film,
    last_update timestamp not null default now(), primary key (actor_id, film_id));
  create table review (film_id int references film, actor_id bigint references actors, stars int not null, primary key (film_id, actor_id));
  create table film_detail (film_id int primary key references film, trivia text);
  create table users (id uuid primary key default gen_random_uuid(), email text not null unique,
    password_hash text not null, "apiKey" text, password_changed_at timestamptz);
  create table "user" (id int primary key, email text references users (email));
  create table "group" (name text not null unique);
  create table access_tokens (value text primary key, user_id uuid references users);
  create table payment (payment_id serial, paid_at timestamptz not null, film_id int, primary key (paid_at, payment_id))
    partition by range (paid_at);
  create table payment_2026 partition of payment for values from ('2026-01-01') to ('2027-01-01');
  alter table payment_2026 add foreign key (film_id) references film;
  create table shelf (tenant text, id int, primary key (tenant, id));
  create table slot (tenant text, id int, shelf_id int, primary key (tenant, id), foreign key (tenant, shelf_id) references shelf);
  create table box (id int primary key, shelf_no int, shelf_tenant text, foreign key (shelf_no, shelf_tenant) references shelf (id, tenant));
  create table log (line text);
  create table base (id int primary key);
  create table "a.b\nc" (id int primary key);
  create table derived () inherits (base);
  create view film_list as select film_id as fid, actor_id, title from film join film_actor using (film_id);
  create materialized view totals as select rating, count(*) from film group by rating with no data;
  create schema "Other"; create table "Other".film (id int primary key, copy_of int references public.film);

  insert into language (name) values ('English'), ('French');
  insert into film (title, rating, language_id, original_language_id, features) values ('A', 'PG-13', 1, 2, '{x,NULL}'), ('B', '18+', 1, null, null);
  insert into actors (name, mentor_id) values ('Ann', null), ('Bob', 1);
  insert into film_actor values (1, 1), (2, 1), (1, 2);
  insert into review values (1, 2, 5);
  insert into film_detail values (1, 'Shot in a week.');
  insert into users (email, password_hash, "apiKey") values ('a@example.com', 'hush', 'hush');
  insert into "user" values (1, 'a@example.com');
  insert into payment (paid_at, film_id) values ('2026-02-01Z', 2);
  insert into shelf values ('north', 1), ('south', 1); insert into slot values ('south', 5, 1); insert into box values (1, 1, 'south');
  insert into log values ('same'), ('same');
  insert into "Other".film values (9, 1)`;

test('the SDL of a database serves unedited and closed, and says what it guessed or left out', async () => {
  const { orm, sql, start } = await restartable();
  await orm.em.getConnection().executeDump(shop);
  const print = (...schemas) => introspectSdl(new Session(orm.em.fork()), schemas);
  const sdl = await print('public', 'Other');
  await expect(sdl).toMatchFileSnapshot('../fixtures/introspected.graphql');
  await expect(print('missing')).rejects.toThrow('no tables in a schema "missing"');
  // `check`, `types` and `schema` read it without the database.
  await expect(checkSchema({ typeDefs: sdl, accounts: true })).resolves.toMatchObject({ warnings: [] });
  await sql('refresh materialized view totals');

  const warnings = [];
  const app = await start(sdl, { accounts: true, onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([]);

  const { schema } = app.grantline;
  for (const [, name, table] of sdl.matchAll(/^type (\w+) .*table: "(.*?)"/gm)) {
    const list = Object.values(schema.getQueryType().getFields()).find(
      ({ type }) => String(type) === `${name}Connection`,
    );
    const fields = Object.values(schema.getType(name).getFields())
      .filter((field) => !/Connection$|^viewerCan$/.test(field.name))
      .map((field) => (isLeafType(getNamedType(field.type)) ? field.name : `${field.name} { _id }`));
    const query = `{ all: ${list.name} { totalCount nodes { ${fields} } } }`;
    const [{ count }] = await sql(`select count(*)::int from "${table.replace('.', '"."')}"`);
    const { all } = await app.data(root, query);
    expect([name, all.totalCount, all.nodes.length]).toEqual([name, count, count]);
    expect(JSON.stringify(all)).not.toContain('hush');
    expect((await app.data('someone', query)).all).toEqual({ totalCount: 0, nodes: [] });
  }

  const related = `{
    films(where: { rating: { eq: PG_13 } }) { nodes { rating originalLanguage { name } filmDetail { trivia } actors { name } } }
    actor(id: 1) { actorsByMentor { name } films { payments { paymentId } } }
    slots { nodes { shelf { tenant } } } boxes { nodes { shelf { tenant } } }
  }`;
  expect(await app.data(root, related)).toMatchObject({
    films: {
      nodes: [
        {
          rating: 'PG_13',
          originalLanguage: { name: expect.stringMatching(/^French/) },
          filmDetail: { trivia: 'Shot in a week.' },
          actors: [{ name: 'Ann' }, { name: 'Bob' }],
        },
      ],
    },
    actor: { actorsByMentor: [{ name: 'Bob' }], films: [{ payments: [] }, { payments: [{ paymentId: 1 }] }] },
    slots: { nodes: [{ shelf: { tenant: 'south' } }] },
    boxes: { nodes: [{ shelf: { tenant: 'south' } }] },
  });
  await app.data(root, 'mutation { createFilm(input: { title: "C", language: 1, rating: VALUE_18 }) { _id } }');
  expect(await sql(`select rating::text from film where title = 'C'`)).toEqual([{ rating: '18+' }]);
  const pay = (day) => `mutation { createPayment(input: { paidAt: "${day}T00:00:00.000001Z", film: 1 }) { _id } }`;
  expect(await app.data(root, pay('2026-03-01'))).toEqual({
    createPayment: { _id: '["2026-03-01T00:00:00.000001Z","2"]' },
  });
  expect(await app.codes(root, pay('1999-03-01'))).toEqual(['BAD_USER_INPUT']);
});

test.runIf(process.env.DATABASE_URL)('the command prints it, without the URL', async () => {
  const { url, drop } = await scratchDatabase();
  onTestFinished(drop);
  await runSql(url, 'create schema shop; create table shop.item (id int primary key)');
  const { code, stdout } = await cli(['introspect', '--database', url, '--schema', 'shop']);
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining('type Item @model(app: "shop", table: "shop.item", managed: false)'),
  ]);
  expect(stdout).not.toContain(new URL(url).pathname);
});
