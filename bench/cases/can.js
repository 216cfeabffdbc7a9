import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';
import { idOf, viewerNamed } from '../harness/viewers.js';

export async function can({ large, pace }) {
  await using library = await openGrantline(large.url);
  const { grantline, orm } = library;
  // `data/rows.sql` puts this document five folders below a grant to a group that is five groups above the viewer.
  const id = idOf('document', 0);
  const check = (viewer) => () => grantline.access({ id: viewerNamed(viewer).id }).can('bench.view_document', id);
  const Document = orm.getMetadata().getByClassName('Document').class;
  const jobs = {
    'Primary-key read, `em.findOne`': async () => (await orm.em.fork().findOne(Document, id)).id === id,
    'Primary-key read, `em.execute`': async () =>
      (await orm.em.execute('select * from bench_document where id = ?', [id])).length === 1,
    '`can`, allowed': check('30% by folders'),
    '`can`, refused': check('nothing'),
  };
  const times = await interleaveCalls(Object.values(jobs), pace.calls * 10);
  const rows = [];
  for (const [index, [name, job]] of Object.entries(jobs).entries()) {
    const { result, statements } = await library.measure(job);
    assert.equal(result, name !== '`can`, refused');
    const ms = times[index];
    rows.push({ Call: name, Statements: statements, ms, '× findOne': ms / times[0], '× execute': ms / times[1] });
  }
  return { title: 'One `can` through 5 levels of groups and 5 of folders', rows };
}
