import { defineEntity, p, RequestContext } from '@mikro-orm/postgresql';
import { CompiledQuery } from 'kysely';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import * as internals from '../../src/database/ormInternals.js';
import { testDatabase } from '../support/database.js';

const id = () => p.integer().primary();
const Tag = defineEntity({
  name: 'Tag',
  properties: { id: id() },
});
const Note = defineEntity({
  name: 'Note',
  properties: { id: id(), title: p.string(), main: () => p.manyToOne(Tag), tags: () => p.manyToMany(Tag) },
});

let orm, close;
beforeAll(async () => {
  ({ orm, close } = await testDatabase({ entities: [Note, Tag] }));
  await orm.schema.create();
  await orm.em.fork().execute(`insert into tag values (1), (2); insert into note values (1, 'a', 1), (2, 'b', 2)`);
});
afterAll(() => close());

async function statementsOf(work) {
  const statements = [];
  const unhook = internals.hookQueries(orm.config, (sql) => statements.push(sql));
  await work().finally(unhook);
  return statements;
}

async function loaded() {
  const em = orm.em.fork();
  return { em, note: await em.findOneOrFail(Note, 1) };
}

test('the current manager is that of the request or the transaction, and else the global one', async () => {
  expect(internals.currentManager(orm.em)).toBe(orm.em);
  RequestContext.create(orm.em, () => expect(internals.currentManager(orm.em)).toBe(RequestContext.getEntityManager()));
  await orm.em.fork().transactional(async (em) => expect(internals.currentManager(orm.em)).toBe(em));
});

test("work gets the manager's session variables, and no transaction where there are none", async () => {
  const run = (em) =>
    internals.withSessionContext(em, em.getConnection(), async (transaction) => {
      const result = await transaction?.executeQuery(CompiledQuery.raw(`select current_setting('app.tenant') as is`));
      return result?.rows;
    });
  expect(await run(orm.em.fork())).toBeUndefined();
  expect(await run(orm.em.fork({ session: { variables: { 'app.tenant': 'a' } } }))).toEqual([{ is: 'a' }]);
});

test('a hook sees statements until it is removed', async () => {
  const statements = await statementsOf(() => orm.em.fork().execute('select 1'));
  await orm.em.fork().execute('select 2');
  expect(statements).toEqual(['select 1']);
});

test('an entity gives its metadata, key and snapshot', async () => {
  const { em, note } = await loaded();
  expect(internals.metadataOf(note)).toBe(orm.getMetadata(Note));
  expect(internals.primaryKeyOf(note)).toBe(1);
  expect(internals.snapshotOf(em, note)).toEqual({ id: 1, title: 'a', main: 1 });
});

test('a property that is marked as changed is written', async () => {
  const { em, note } = await loaded();
  expect(await statementsOf(() => em.flush())).toEqual([]);
  internals.markChanged(em, note, ['title']);
  expect(await statementsOf(() => em.flush())).toContainEqual(expect.stringMatching(/^update "note" set "title"/));
});

test('a collection that is filled as loaded is not written', async () => {
  const { em, note } = await loaded();
  internals.fillAsLoaded(note.tags, [em.getReference(Tag, 2)]);
  expect(note.tags.getIdentifiers()).toEqual([2]);
  expect(await statementsOf(() => em.flush())).toEqual([]);
});

test('an inverse side that nobody declared is told from the owning side', () => {
  const told = (entity) =>
    Object.values(orm.getMetadata(entity).properties)
      .filter(({ kind }) => kind === 'm:n')
      .map(internals.isUnnamedInverse);
  expect([told(Note), told(Tag)]).toEqual([[false], [true]]);
});

test('the schema difference names a column that a table has and its entity lacks', async () => {
  expect((await internals.schemaDifference(orm)).changedTables).toEqual({});
  await orm.em.fork().execute('alter table tag add extra int');
  onTestFinished(() => orm.em.fork().execute('alter table tag drop extra'));
  const { changedTables } = await internals.schemaDifference(orm);
  expect(Object.values(changedTables).map(({ removedColumns }) => Object.keys(removedColumns))).toEqual([['extra']]);
});

test('filters as SQL give the rows that find gives, also through a relation', async () => {
  const em = orm.em.fork();
  const rowsSql = () => internals.filteredRowsSql(em, orm.getMetadata(Note), ['id'], new Set());
  expect(await rowsSql()).toBeUndefined();
  em.addFilter({ name: 'second', cond: { id: 2 }, entity: [Tag] });
  expect((await em.find(Note, {})).map((note) => note.id)).toEqual([2]);
  expect((await em.execute(await rowsSql())).flatMap(Object.values)).toEqual([2]);
});

test('a fork that reads fresh passes the global result cache by', async () => {
  const cached = await testDatabase({ entities: [Note, Tag], ormOptions: { resultCache: { global: 600_000 } } });
  onTestFinished(cached.close);
  const fork = () => cached.orm.em.fork();
  await cached.orm.schema.create();
  await fork().count(Tag);
  await fork().execute('insert into tag values (1)');
  expect([await fork().count(Tag), await internals.readingFresh(fork(), 'write').count(Tag)]).toEqual([0, 1]);
});

test('a transaction’s own subscriber is told from the application’s', () =>
  orm.em.fork().transactional(async (em) => {
    em.getEventManager().registerSubscriber({ afterFlush() {} });
    expect([...em.getEventManager().getSubscribers()].map(internals.isTransactionsOwn)).toEqual([true, false]);
  }));

test('many inserts are one statement, and so are updates that are alike', async () => {
  const em = orm.em.fork();
  const { batchSize } = orm.config.getAll();
  const notes = Array.from({ length: batchSize + 1 }, (_, n) =>
    em.create(Note, { id: n + 100, title: 'new', main: 1 }),
  );
  const inserts = await statementsOf(() => internals.inOneBatch(em, notes.length, () => em.flush()));
  const updates = await statementsOf(() =>
    em.transactional(async (inner) => {
      inner
        .getEventManager()
        .registerSubscriber({ onFlush: ({ uow }) => internals.updateAlike(inner, uow.getChangeSets()) });
      for (const note of notes) inner.assign(note, { title: 'changed', main: 2 });
      await inner.flush();
    }),
  );
  const writes = [...inserts, ...updates].filter((sql) => /^(insert|update)/.test(sql));
  expect([writes.length, orm.config.get('batchSize')]).toEqual([2, batchSize]);
  expect(await em.nativeDelete(Note, { title: 'changed', main: 2 })).toBe(notes.length);
});
