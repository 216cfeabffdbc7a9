import assert from 'node:assert/strict';
import { openGrantline } from '../harness/openGrantline.js';

const SDL = `
  type Folder @model(table: "folder") @allow(actions: ["view", "change", "share"], owner: "owner") @allow(actions: ["view", "change", "share"], via: "parent") {
    id: Int! owner: ID parent: Folder docs: [Doc!]! @field(inverseOf: "folder")
  }
  type Doc @model(table: "doc") @allow(actions: ["view", "change", "share"], owner: "owner") @allow(actions: ["view", "change", "share"], via: "folder") {
    id: Int! owner: ID folder: Folder
  }`;
const DEPTH = 20;
const GRANTS = '{ grants { totalCount nodes { id } } }';

/** Counts and does not time, so the figures are the same on any machine. */
export async function work({ scratch, sizes = [10_000, 100_000] }) {
  const rows = new Map();
  for (const size of sizes) {
    await using library = await openGrantline(await scratch(`work_${size}`), SDL, { poolSize: 1 });
    await fill(library.orm.em, size);
    const inFolder = size / 20;
    for (const [name, caller, query, read, expected] of [
      ['Own 5 grants, beside N', { id: 'holder' }, GRANTS, (data) => data.grants.totalCount, 5],
      ['The same in 20 groups', { id: 'member' }, GRANTS, (data) => data.grants.totalCount, 5],
      [
        `Count of N/20 in a folder at depth ${DEPTH}`,
        { id: 'reader' },
        `{ folder(id: ${DEPTH}) { docsConnection { totalCount } } }`,
        (data) => data.folder.docsConnection.totalCount,
        inFolder,
      ],
      [
        'That count under 100 equal parents',
        { id: 'reader' },
        '{ docs(first: 100) { nodes { folder { docsConnection { totalCount } } } } }',
        (data) => data.docs.nodes[99].folder.docsConnection.totalCount,
        inFolder,
      ],
      [
        '`whoCan(change)` where N/2 may view',
        { id: 'root', superuser: true },
        '{ whoCan(permission: "app.change_doc", id: 1) { userIds } }',
        (data) => data.whoCan.userIds,
        ['author', 'reader'],
      ],
    ]) {
      const before = await buffersRead(library.orm.em);
      const { result, statements } = await library.measure(() => library.run(caller, query));
      assert.deepEqual(result.errors ?? read(result.data), expected);
      const buffers = (await buffersRead(library.orm.em)) - before;
      const row = { [`Buffers, ${size}`]: buffers, [`Statements, ${size}`]: statements };
      rows.set(name, { Request: name, ...rows.get(name), ...row });
    }
  }
  return { title: 'Work as the data grows to N', rows: [...rows.values()] };
}

/** Of tables and indexes, without the system catalog. The pool's one connection must report its counts first. */
async function buffersRead(em) {
  await em.execute('select pg_stat_force_next_flush()');
  const [{ buffers }] = await em.execute(
    'select sum(pg_stat_get_blocks_fetched(oid))::float8 as buffers from pg_class where oid >= 16384',
  );
  return buffers;
}

async function fill(em, size) {
  const grants = 'grantline.grant_on_doc (key_0, object_id, model, permission, user_id, group_id)';
  await em.execute(`
    insert into folder (id, owner, parent_id)
      select n, case n when 1 then 'reader' end, nullif(n - 1, 0) from generate_series(1, ${DEPTH}) n;
    insert into doc (id, owner, folder_id)
      select n, 'author', case when n <= ${size / 20} then ${DEPTH} end from generate_series(1, ${size}) n;
    insert into grantline."group" (name) select 'group' || n from generate_series(0, 20) n;
    insert into grantline.membership select id, 'member' from grantline."group" where name <> 'group0';
    insert into grantline.membership
      select id, 'viewer' || n from grantline."group", generate_series(1, ${size / 2}) n where name = 'group0';
    insert into ${grants} select id, id, 'app.doc', 'app.view_doc', 'other' || id % 1000, null from doc where id > 1;
    insert into ${grants} select n, n, 'app.doc', 'app.view_doc', who, null
      from generate_series(2, 6) n, unnest(array['holder', 'member']) who;
    insert into ${grants} select 1, 1, 'app.doc', 'app.view_doc', null, id from grantline."group" where name = 'group0'`);
  await em.execute('vacuum analyze');
}
