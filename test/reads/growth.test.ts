import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root, startApp } from '../support/app.js';

const rules = (parent) => `@allow(actions: ["view", "change", "share"], owner: "owner")
  @allow(actions: ["view", "change", "share"], via: "${parent}")`;
const sdl = `
  type Folder @model(table: "folder") ${rules('parent')} {
    id: Int!, owner: ID, parent: Folder, docs: [Doc!]! @field(inverseOf: "folder")
  }
  type Doc @model(table: "doc") ${rules('folder')} {
    id: Int!, owner: ID, folder: Folder, secret: Int @hasPermission(name: "change")
  }
  type Tag @model(table: "tag") @allow(actions: ["view"]) { id: Int!, docs: [Doc!]! }
  type Memo @model(table: "memo") @allow(actions: ["view"]) @deny(actions: ["view"], where: { folder: { _can: "share" } }) {
    id: Int!, folder: Folder
  }`;

describe.skipIf(!process.env.DATABASE_URL)('work beside much other data, on a server', () => {
  let app;
  const grants = (table) => `grantline.grant_on_${table} (key_0, object_id, model, permission, user_id, group_id)`;
  beforeAll(async () => {
    // Only the connection that did the work can be made to report it.
    app = await startApp(sdl, { poolSize: 1 });
    await app.sql(`
      insert into folder (id, owner, parent_id)
        select n, case n when 1 then 'reader' end, nullif(n - 1, 0) from generate_series(1, 20) n;
      insert into doc (id, owner, folder_id) select n, 'author', 20 from generate_series(1, 1000) n;
      insert into memo (id, folder_id) select id, folder_id from doc;
      insert into tag values (1);
      insert into tag_docs select 1, id from doc;
      insert into grantline."group" (name) select 'group' || n from generate_series(0, 20) n;
      insert into grantline.membership select id, 'member' from grantline."group" where name <> 'group0';
      insert into grantline.membership
        select id, 'viewer' || n from grantline."group", generate_series(1, 2000) n where name = 'group0';
      insert into ${grants('doc')} select id, id, 'app.doc', 'app.view_doc', 'other' || (id * 20 + n) % 999, null
        from doc, generate_series(1, 20) n;
      insert into ${grants('doc')} select n, n, 'app.doc', 'app.view_doc', 'member', null from generate_series(1, 5) n;
      insert into ${grants('doc')} select 1, 1, 'app.doc', 'app.view_doc', null, id from grantline."group" where name = 'group0';
      insert into ${grants('folder')} select 3, 3, 'app.folder', 'app.view_folder', null, id from grantline."group" where name = 'group0';
      analyze`);
  });
  afterAll(() => app?.close());

  /** The data of a query, and by how much it raised one of PostgreSQL's counts. */
  async function counting(count, viewer, query) {
    const read = async () => {
      await app.sql('select pg_stat_force_next_flush()');
      return Number((await app.sql(`select ${count} as n`))[0].n);
    };
    const before = await read();
    return [await app.data(viewer, query), (await read()) - before];
  }
  const buffers = '(select sum(pg_stat_get_blocks_fetched(oid)) from pg_class where oid >= 16384)';

  test("one's own grants are found without a scan of the others", async () => {
    const scanned = `pg_stat_get_tuples_returned('grantline.grant_on_doc'::regclass)`;
    const [data, rows] = await counting(scanned, 'member', '{ grants { totalCount nodes { id } } }');
    expect(data.grants.totalCount).toBe(5);
    expect(rows).toBeLessThan(100);
  });

  test('a count under a parent walks up once, and once for equal parents', async () => {
    const query = '{ docs(first: 100) { nodes { folder { docsConnection { totalCount } } } } }';
    const [data, read] = await counting(buffers, 'reader', query);
    expect(data.docs.nodes.map(({ folder }) => folder.docsConnection.totalCount)).toEqual(Array(100).fill(1000));
    expect(read).toBeLessThan(1000);
  });

  const ofFolders = `pg_stat_get_blocks_fetched('folder'::regclass)`;
  const firstRow = { nodes: [{ id: 1 }] };
  test.each([
    ['docs(first: 1, where: { not: { folder: { _can: "change" } } }) { nodes { id } }', { nodes: [] }, firstRow],
    ['docs(where: { folder: { parent: { isNull: true } } }) { totalCount }', { totalCount: 0 }, { totalCount: 0 }],
    ['docs(first: 1, orderBy: [{ secret: ASC }]) { nodes { id } }', firstRow, firstRow],
    [
      'docs { groups(by: [folder]) { count key { folder { id } } } }',
      { groups: [{ count: 1000, key: { folder: { id: 20 } } }] },
      { groups: [{ count: 5, key: { folder: null } }] },
    ],
    [
      'tag(id: 1) { docsConnection { totalCount } }',
      { docsConnection: { totalCount: 1000 } },
      { docsConnection: { totalCount: 5 } },
    ],
    ['memos { totalCount }', { totalCount: 0 }, { totalCount: 1000 }],
  ])('%s does not walk up from each row', async (field, ofReader, ofMember) => {
    for (const [viewer, expected] of Object.entries({ reader: ofReader, member: ofMember })) {
      const [data, read] = await counting(ofFolders, viewer, `{ it: ${field} }`);
      expect(data.it).toEqual(expected);
      // Each of the 1,000 rows is 20 folders deep.
      expect(read).toBeLessThan(5000);
    }
  });

  test('a bulk write finds its objects without a walk up from each row', async () => {
    const mutation = `mutation { updateDocs(where: { not: { folder: { _can: "change" } } }, input: { secret: 1 }) { count } }`;
    const [data, read] = await counting(ofFolders, 'reader', mutation);
    expect(data.updateDocs.count).toBe(0);
    expect(read).toBeLessThan(5000);
    expect(await app.codes('member', mutation)).toEqual(['FORBIDDEN']);
  });

  test('a walk for one action does not walk again for `view` at each step', async () => {
    const [data, read] = await counting(buffers, 'reader', '{ can(permission: "app.change_doc", id: 2) }');
    expect(data.can).toBe(true);
    expect(read).toBeLessThan(600);
  });

  test('whoCan does not try those who may only view', async () => {
    const { data, statements } = await app.run(
      root,
      '{ whoCan(permission: "app.change_doc", id: 1) { userIds exact } }',
    );
    expect(data.whoCan).toEqual({ userIds: ['author', 'reader'], exact: true });
    expect(statements.filter((text) => text.includes('named_group'))).toHaveLength(1);
  });
});
