import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { connect } from '../data/openDataset.js';
import { interleaveCalls, interleaveLoads } from '../harness/interleave.js';
import { ask, load, nodesOf } from '../harness/load.js';
import { pathOf, startGrantline, startProcess } from '../harness/startProcess.js';
import { signedAs, tokenFor } from '../harness/viewers.js';

const script = (name) => readFileSync(pathOf(`tenants/${name}`), 'utf8');
const pageOf = (list, filtered) => `{ list: ${list}(first: 50 ${filtered ? 'where: { closed: { eq: false } }' : ''}) {
  nodes { id title at author { id name } } } }`;
const postgraphilePage = (filtered) => `{
  list: allWorkTickets(first: 50, orderBy: [AT_DESC, ROW_ID_ASC] ${filtered ? 'condition: { closed: false }' : ''}) {
    nodes { id: rowId title at author: workPersonByAuthorId { id: rowId name } } } }`;

export async function tenants({ scratch, pace }) {
  const url = await scratch('tenants');
  const client = await connect(url);
  await client.query(script('notices.sql'));
  await using grantline = await startGrantline(url, { project: pathOf('tenants') });
  await client.query(script('rows.sql'));
  await client.query('vacuum (freeze, analyze)');
  await client.end();
  await using open = await startProcess('contenders/postgraphile.js', [], url);
  await using zenstack = await startProcess('contenders/zenstack.js', [], url);

  const tokens = await Promise.all(Array.from({ length: 10_000 }, (_, n) => tokenFor(String(n))));
  const people = { token: tokens[0], tokens };
  const superuser = await tokenFor('0', { superuser: true });
  const rows = [];
  for (const list of ['tickets', 'notices']) {
    for (const filtered of [false, true]) {
      const query = pageOf(list, filtered);
      const ours = { url: grantline.url, query, ...signedAs(people) };
      const unguarded = { url: grantline.url, query, token: superuser };
      const peers = [
        { url: open.url, query: postgraphilePage(filtered) },
        { url: zenstack.url, query, ...signedAs(people) },
      ];
      await load(ours, pace.warmUpRequests / 2);
      let [rate, openRate, zenstackRate] = [];
      if (list === 'tickets') {
        assert.deepEqual(await nodesOf(unguarded), await nodesOf(peers[0]));
        assert.deepEqual(await nodesOf(ours), await nodesOf(peers[1]));
        await load(peers[0], pace.warmUpRequests / 2);
        [rate, openRate, zenstackRate] = await interleaveLoads([ours, ...peers], pace);
      } else if (!filtered) assert.equal((await nodesOf(ours)).length, 10);
      const jobs = [() => ask({ ...ours, token: ours.nextToken() }), () => ask(unguarded)];
      const [ms, superuserMs] = await interleaveCalls(jobs, pace.calls * 3);
      rows.push({
        Page: `${list}${filtered ? ', filtered' : ''}`,
        Grantline: rate ?? '',
        'PostGraphile, no permissions': openRate ?? '',
        ZenStack: zenstackRate ?? '',
        '× no permissions': rate ? rate / openRate : '',
        ms,
        'Superuser, ms': superuserMs,
        '× time': ms / superuserMs,
      });
    }
  }
  return {
    title: 'Tenants with seats and a rare public flag, each user once: requests a second, and single calls',
    rows,
  };
}
