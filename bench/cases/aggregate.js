import assert from 'node:assert/strict';
import { interleaveCalls } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';
import { crowdMember, viewers } from '../harness/viewers.js';

const granted = 'select key_0 from bench.document_grant where (user_id = $1 or group_id = any($2::uuid[]))';
const inFolder = 'folder_id in (select bench.folders_of($1))';
const ways = [
  `select sum(words) from bench_document
   where author_id = $1::text::uuid or ${inFolder} or exists (${granted} and key_0 = bench_document.id)`,
  `select sum(words) from (
     select id, words from bench_document where author_id = $1::text::uuid
     union select id, words from bench_document where id in (${granted})
     union select id, words from bench_document where folder_id = any(array(select bench.folders_of($1)))) visible`,
];

export async function aggregate({ large, pace }) {
  await using app = await openGrantline(large.url);
  // As in Grantline's statements: compiling these would take longer than running them.
  await large.query('set jit = off');
  const rows = [];
  for (const { name, id } of [...viewers, crowdMember]) {
    const ours = async () => {
      const { data } = await app.run({ id }, '{ documents { aggregate { sum { words } } } }');
      return data.documents.aggregate.sum.words;
    };
    const byHand = ways.map((statement) => async () => {
      const [{ groups, everything }] = await large.query(
        'select bench.groups_of($1)::text as groups, bench.sees_everything($1) as everything',
        [id],
      );
      const found = everything
        ? large.query('select sum(words) from bench_document')
        : large.query(statement, [id, groups]);
      return (await found)[0].sum;
    });
    const sum = await ours();
    for (const job of byHand) assert.equal(sum, await job());

    const visible = await large.countVisible(id);
    const [ms, orMs, unionMs] = await interleaveCalls(
      [ours, ...byHand],
      visible > 20_000 ? 5 : Math.ceil(pace.calls / 4),
    );
    rows.push({
      'Viewer sees': name,
      Rows: visible,
      Grantline: ms,
      'By hand, `or`': orMs,
      'By hand, `union`': unionMs,
      '× the quicker': ms / Math.min(orMs, unionMs),
    });
  }
  await large.query('reset jit');
  return { title: 'A sum over all visible documents, ms', rows };
}
