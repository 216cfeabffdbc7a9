import { EntitySchema, Type } from '@mikro-orm/postgresql';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { GrantlineError } from 'grantline';
import { root, startApp } from '../support/app.js';
import { dump } from '../support/dump.js';

class Shouted extends Type {
  convertToDatabaseValue = (value) => value?.toUpperCase();
  convertToJSValue = (value) => value?.toLowerCase();
  getColumnType = () => 'text';
}

const heard = [];
const id = { type: 'number', primary: true };
const text = { type: 'string', nullable: true };
const Address = new EntitySchema({ name: 'Address', embeddable: true, properties: { city: text, street: text } });
const Label = new EntitySchema({ name: 'Label', properties: { id } });
const Note = new EntitySchema({
  name: 'Note',
  filters: { kept: { cond: { removed: false }, default: true } },
  properties: {
    id,
    owner: text,
    title: { ...text, unique: true },
    pin: text,
    removed: { type: 'boolean', default: false },
    views: { type: 'bigint', nullable: true },
    version: { type: 'number', version: true },
    motto: { type: Shouted, nullable: true },
    address: { kind: 'embedded', entity: () => Address, nullable: true },
    labels: { kind: 'm:n', entity: () => Label },
  },
  hooks: {
    beforeCreate: [
      ({ entity }) => {
        heard.push(['create', entity.title, entity.labels.getIdentifiers()]);
        if (entity.title === 'reserved') throw new GrantlineError('CONFLICT', 'That title is reserved.');
        if (entity.title === 'broken') throw new Error('a bug in a hook');
        entity.owner ??= 'author';
      },
    ],
    beforeUpdate: [({ entity }) => void (entity.title === 'give away' && (entity.owner = 'stranger'))],
    afterDelete: [({ entity }) => void heard.push(['delete', entity.title])],
  },
});
const Animal = new EntitySchema({
  name: 'Animal',
  discriminatorColumn: 'kind',
  discriminatorValue: 'animal',
  properties: { id, kind: { type: 'string' }, name: text },
});
const Dog = new EntitySchema({
  name: 'Dog',
  extends: Animal,
  discriminatorValue: 'dog',
  properties: { trick: text },
  hooks: { beforeUpdate: [({ entity }) => void heard.push(['dog', entity.name])] },
});
const Chain = new EntitySchema({
  name: 'Chain',
  properties: {
    id,
    owner: text,
    next: { kind: '1:1', entity: () => Chain, owner: true, nullable: true, inversedBy: 'previous' },
    previous: { kind: '1:1', entity: () => Chain, mappedBy: 'next', nullable: true },
  },
});

const sdl = `
  type Address { city: String, street: String }
  type Label @model @allow(actions: ["*"]) { id: Int! }
  type Note @model @allow(actions: ["*"], owner: "owner") {
    id: Int!
    owner: String
    title: String
    pin: String @hasRole(any: ["staff"], on: READ)
    views: BigInt
    version: Int!
    motto: String
    address: Address
    labels: [Label!]!
  }
  type Animal @model @allow(actions: ["*"]) { id: Int!, name: String }
  type Dog @model @allow(actions: ["*"]) { id: Int!, name: String, trick: String }
  type Chain @model @allow(actions: ["view"]) @allow(actions: ["change"], owner: "owner") { id: Int!, owner: String, next: Chain }
  type Memo @model @allow(actions: ["view"]) @allow(actions: ["add", "change", "delete"], owner: "owner") {
    id: Int!
    owner: String
    text: String @hasRole(any: ["staff"], on: WRITE)
  }`;

const resolvers = {
  Mutation: {
    createMemo: (_, { input }, { em }) => em.create('Memo', { ...input, text: 'by hand' }),
    async updateMemo(_, { id, input }, { em }) {
      heard.push(['updateMemo']);
      return em.assign(await em.findOneOrFail('Memo', Number(id)), input);
    },
    async deleteMemo(_, { id }, { em }) {
      (await em.findOneOrFail('Memo', Number(id))).text = 'deleted';
      return id;
    },
  },
};

let app;
beforeAll(async () => {
  app = await startApp(sdl, { entities: [Address, Label, Note, Animal, Dog, Chain], resolvers });
  await app.sql('insert into label values (1), (2)');
});
afterAll(() => app?.close());
beforeEach(() => void (heard.length = 0));

const write = async (field, viewer = 'author') => (await app.data(viewer, `mutation { it: ${field} }`)).it;
async function refusal(field, viewer = 'author') {
  const tables = await dump(app);
  const codes = await app.codes(viewer, `mutation { ${field} }`);
  expect(await dump(app)).toEqual(tables);
  return codes.join();
}

test('hooks run, see the links, and may fill in what the rules ask for', async () => {
  const note = await write('createNote(input: { title: "first", labels: [2, 1] }) { id owner labels { id } }');
  expect(note).toMatchObject({ owner: 'author', labels: [{ id: 1 }, { id: 2 }] });
  await write(`deleteNote(id: ${note.id})`);
  expect(heard).toEqual([
    ['create', 'first', [2, 1]],
    ['delete', 'first'],
  ]);
});

test('what a hook does is judged too', async () => {
  const { id } = await write('createNote(input: { title: "judged" }) { id }');
  expect(await refusal(`updateNote(id: ${id}, input: { title: "give away", labels: [1] }) { id }`)).toBe('FORBIDDEN');
  expect(await refusal('createNote(input: { title: "judged" }) { id }')).toBe('CONFLICT');
  expect(await refusal('createNote(input: { title: "judged" }) { id }', 'stranger')).toBe('FORBIDDEN');
});

test("a denial comes before a hook's refusal, but never hides its bug", async () => {
  const create = (title, viewer) => refusal(`createNote(input: { title: "${title}", owner: "author" }) { id }`, viewer);
  expect([await create('reserved'), await create('reserved', 'stranger')]).toEqual(['CONFLICT', 'FORBIDDEN']);
  expect(await create('broken', 'stranger')).toBe('INTERNAL_SERVER_ERROR');
});

test('no hook runs for whoever could add nothing', async () => {
  expect([await refusal('createNote(input: {}) { id }', null), heard]).toEqual(['UNAUTHENTICATED', []]);
});

test('embeddables, custom types and big integers are written through the entity', async () => {
  const input = '{ motto: "quiet", views: "9007199254740993", address: { city: "Oslo", street: "Storgata" } }';
  const { id } = await write(`createNote(input: ${input}) { id }`);
  expect(await app.sql('select motto, address_city, views::text from note where id = ?', [id])).toEqual([
    { motto: 'QUIET', address_city: 'Oslo', views: '9007199254740993' },
  ]);
  const update = (values) => write(`updateNote(id: ${id}, input: ${values}) { motto address { city street } }`);
  expect(await update('{ motto: "calm", address: { city: "Bergen", street: null } }')).toEqual({
    motto: 'calm',
    address: { city: 'Bergen', street: null },
  });
  expect(await update('{ address: null }')).toEqual({ motto: 'calm', address: null });
  expect(await refusal(`updateNote(id: ${id}, input: { address: { city: "a\\u0000" } }) { id }`)).toBe(
    'BAD_USER_INPUT',
  );
});

test('a version does not tell whether a hidden value was guessed', async () => {
  const { id } = await write('createNote(input: { title: "pinned", pin: "1234" }) { id }');
  const version = async (input) => (await write(`updateNote(id: ${id}, input: ${input}) { version }`)).version;
  expect([await version('{ pin: "1234" }'), await version('{ pin: "9999" }')]).toEqual([2, 3]);
  expect(await version('{ title: "pinned" }')).toBe(3);
});

test('a global filter keeps its rows from writes', async () => {
  const { id } = await write('createNote(input: {}) { id }');
  await app.sql('update note set removed = true where id = ?', [id]);
  expect(await refusal(`updateNote(id: ${id}, input: { title: "x" }) { id }`)).toBe('NOT_FOUND');
  expect(await refusal(`deleteNote(id: ${id})`, root)).toBe('NOT_FOUND');
});

test("a subtype's row is written as its own class", async () => {
  const dog = await write('createDog(input: { name: "Rex", trick: "sit" }) { id }');
  const animal = await write('createAnimal(input: { name: "Moose" }) { id }');
  await write(`updateAnimal(id: ${dog.id}, input: { name: "Max" }) { id }`);
  expect(heard).toEqual([['dog', 'Max']]);
  expect(await refusal(`updateDog(id: ${animal.id}, input: { trick: "beg" }) { id }`)).toBe('NOT_FOUND');
  expect(await app.sql('select kind, name, trick from animal order by id')).toEqual([
    { kind: 'dog', name: 'Max', trick: 'sit' },
    { kind: 'animal', name: 'Moose', trick: null },
  ]);
});

test("the ORM does not take a one-to-one link from another's object", async () => {
  await app.sql(
    `insert into chain values (1, 'author', null), (2, 'stranger', 1), (3, 'stranger', null), (4, 'stranger', 3)`,
  );
  for (const next of [1, 3])
    expect(await refusal(`updateChain(id: 1, input: { next: ${next} }) { id }`)).toBe('CONFLICT');
  expect(await write('updateChain(id: 1, input: { next: 2 }) { next { id } }')).toEqual({ next: { id: 2 } });
});

test('a resolver under a generated name runs between the same checks', async () => {
  const memo = await write('createMemo(input: { owner: "author" }) { id text }');
  expect(memo.text).toBe('by hand');
  expect(await refusal('createMemo(input: { owner: "stranger" }) { id }')).toBe('FORBIDDEN');
  expect(await refusal(`updateMemo(id: ${memo.id}, input: { owner: "stranger" }) { id }`, 'stranger')).toBe(
    'FORBIDDEN',
  );
  expect(await refusal(`updateMemo(id: ${memo.id}, input: { text: "x" }) { id }`)).toBe('FORBIDDEN');
  expect(heard).toEqual([]);
  expect(await refusal(`updateMemo(id: ${memo.id}, input: { owner: "stranger" }) { id }`)).toBe('FORBIDDEN');
  expect(await refusal(`deleteMemo(id: ${memo.id})`, 'stranger')).toBe('FORBIDDEN');
  await write(`deleteMemo(id: ${memo.id})`);
  expect(await app.sql('select text from app_memo')).toEqual([{ text: 'deleted' }]);
});
