import assert from 'node:assert/strict';
import { countingProxy } from '../../test/support/roundTrips.js';
import { interleaveCalls } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';
import { idOf, viewerNamed } from '../harness/viewers.js';

function jobsOf({ grantline, orm }) {
  // `data/rows.sql` puts this document five folders below a grant to a group that is five groups above the viewer.
  const id = idOf('document', 0);
  const check = (viewer) => () => grantline.access({ id: viewerNamed(viewer).id }).can('bench.view_document', id);
  const Document = orm.getMetadata().getByClassName('Document').class;
  return {
    'Primary-key read, `em.findOne`': async () => (await orm.em.fork().findOne(Document, id)).id === id,
    'Primary-key read, `em.execute`': async () =>
      (await orm.em.execute('select * from bench_document where id = ?', [id])).length === 1,
    '`can`, allowed': check('30% by folders'),
    '`can`, refused': check('nothing'),
  };
}

export async function can({ large, pace }) {
  await using library = await openGrantline(large.url);
  const proxy = await countingProxy(large.url);
  await using proxied = await openGrantline(proxy.url);
  const [jobs, counted] = [jobsOf(library), jobsOf(proxied)];
  const times = await interleaveCalls(Object.values(jobs), pace.calls * 10);
  const rows = [];
  for (const [index, name] of Object.keys(jobs).entries()) {
    let result;
    const trips = await proxy.during(async () => (result = await counted[name]()));
    assert.equal(result, name !== '`can`, refused');
    const ms = times[index];
    rows.push({ Call: name, 'Round trips': trips, ms, '× findOne': ms / times[0], '× execute': ms / times[1] });
  }
  proxy.close();
  return { title: 'One `can` through 5 levels of groups and 5 of folders', rows };
}
