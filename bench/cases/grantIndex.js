import assert from 'node:assert/strict';
import { connect } from '../data/openDataset.js';
import { interleaveCalls } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';

const ROWS = 100_000;
const schemaWith = (grantIndex) => `
  type Folder @model @allow(actions: ["view"], owner: "owner") @allow(actions: ["view"], via: "parent") {
    id: Int!, owner: ID, parent: Folder
  }
  type Doc @model(ordering: ["-rank"], grantIndex: ${grantIndex})
    @allow(actions: ["*"], owner: "owner") @allow(actions: ["view"], via: "folder") {
    id: Int!, rank: Int!, title: String!, owner: ID!, folder: Folder!
  }`;
const grantsSql = (
  user,
  from,
  to,
) => `insert into grantline.grant_on_app_doc (user_id, permission, model, object_id, key_0)
  select ${user}, 'app.view_doc', 'app.doc', n, n from generate_series(${from}, ${to}) n`;
const ids = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** Each takes a number that no earlier call has had. */
const mutations = {
  Create: (n) => `createDoc(input: { rank: ${n}, title: "New", owner: "ann", folder: 1 }) { id }`,
  'Update of another field': (n) => `updateDoc(id: ${n}, input: { title: "Other" }) { id }`,
  'Update of the sort value': (n) => `updateDoc(id: ${n}, input: { rank: ${-n} }) { id }`,
  'Grant on one object': (n) => `grant(input: { user: "u${n}", permissions: ["app.view_doc"], ids: [${n}] }) { id }`,
  'Grant on 1,000': (n) => `grant(input: { user: "u${n}", permissions: ["app.view_doc"], ids: [${ids(1000)}] }) { id }`,
};
const statements = {
  'SQL: insert 1,000 objects': () =>
    `insert into app_doc (rank, title, owner, folder_id) select n, 'New', 'ann', 1 from generate_series(1, 1000) n`,
  'SQL: update 1,000 sort values': () => 'update app_doc set rank = rank + 1 where id between 50001 and 51000',
  'SQL: insert 1,000 grants': (n) => grantsSql(`'u${n}'`, 2001, 3000),
  'SQL: move a folder of 100,000': (n) => `update app_folder set parent_id = ${2 + (n % 2)} where id = 1`,
};

async function openSite(url, grantIndex) {
  const library = await openGrantline(url, schemaWith(grantIndex));
  const client = await connect(url);
  await client.query(`insert into app_folder (id, owner) values (1, 'ann'), (2, null), (3, null);
    insert into app_doc (rank, title, owner, folder_id) select n, 'Title', 'ann', 1 from generate_series(1, ${ROWS}) n;
    ${grantsSql(`'reader' || n % 1000`, 1, ROWS)}`);
  await client.query('vacuum analyze');
  const size = `select pg_total_relation_size('app_doc') + pg_total_relation_size('grantline.grant_on_app_doc') as bytes`;
  let calls = 0;
  return {
    megabytes: (await client.query(size)).rows[0].bytes / 1e6,
    mutate: async (field) =>
      assert.equal((await library.run({ id: 'ann' }, `mutation { ${field(++calls)} }`)).errors, undefined),
    write: (statement) => client.query(statement(++calls)),
    [Symbol.asyncDispose]: () => Promise.all([client.end(), library[Symbol.asyncDispose]()]),
  };
}

export async function grantIndex({ scratch, pace }) {
  await using indexed = await openSite(await scratch('indexed'), true);
  await using plain = await openSite(await scratch('plain'), false);
  const row = (name, [own, other]) => ({ Write: name, With: own, Without: other, '×': own / other });
  const rows = [];
  for (const [name, write] of Object.entries({ ...mutations, ...statements })) {
    const jobs = [indexed, plain].map((site) => () => (name in mutations ? site.mutate : site.write)(write));
    rows.push(row(name, await interleaveCalls(jobs, name.includes('1,000') ? pace.calls / 10 : pace.calls)));
  }
  rows.push(row('Megabytes of both tables at the start', [indexed.megabytes, plain.megabytes]));
  return { title: 'Writes with the grant index and without, on 100,000 objects with a grant each, ms', rows };
}
