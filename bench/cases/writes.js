import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { scope } from '../../dist/index.js';
import { countingProxy } from '../../test/support/roundTrips.js';
import { median } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';
import { pathOf } from '../harness/startProcess.js';

const typeDefs = ['organisations', 'issues'].map((name) =>
  readFileSync(pathOf(`../examples/tracker/${name}.graphql`), 'utf8'),
);
const options = { accounts: true, permissions: { checks: { hasShareLink: scope(() => false) } } };

/** A member writes issues of the tracker example, under all of its rules and validations. */
export async function writes({ scratch, pace }) {
  const url = await scratch('writes');
  await using app = await openGrantline(url, typeDefs, options);
  const trusted = app.grantline.trusted();
  const { id: user } = await trusted.accounts.create({ username: 'member', password: 'a long password' });
  const org = await trusted.create('Org', { name: 'Org' });
  await trusted.create('Membership', { org, user, role: 'MEMBER' });
  const { id: project } = await trusted.create('Project', { org, name: 'Project' });
  const { id: issue } = await trusted.create('Issue', { project, title: 'First' });
  const Issue = app.orm.getMetadata().getByClassName('Issue').class;
  const runOn = (library) => async (query, variables) =>
    assert.equal((await library.run({ id: user }, query, variables)).errors, undefined);
  const run = runOn(app);

  const proxy = await countingProxy(url);
  await using counted = await openGrantline(proxy.url, typeDefs, options);
  const tripsOf = async (job) => (await job(runOn(counted)), proxy.during(() => job(runOn(counted))));

  const where = 'where: { title: { eq: "Bulk" } }';
  const clear = () => app.orm.em.fork().nativeDelete(Issue, { title: 'Bulk' });
  let turn = 0;
  const one = (send) =>
    send(`mutation { updateIssue(id: "${issue}", input: { hours: ${++turn % 999} }) { title status } }`);
  const oneByHand = async (em) => void Object.assign(await em.findOneOrFail(Issue, issue), { hours: ++turn % 999 });
  const rows = [];
  async function compare(name, size, ours, byHand, reset) {
    const [times, theirs] = [[], []];
    let statements;
    for (let round = 0; round <= (size > 1 ? pace.rounds : pace.calls); round++) {
      await reset?.();
      const measured = await app.measure(() => ours(run));
      statements = measured.statements;
      await reset?.();
      const em = app.orm.em.fork();
      const { ms } = await app.measure(() => byHand(em).then(() => em.flush()));
      if (round > 0) [times, theirs].forEach((list, index) => list.push(index === 0 ? measured.ms : ms));
    }
    const [ms, flushMs] = [median(times), median(theirs)];
    rows.push({
      Write: name,
      Rows: size,
      'Round trips': await tripsOf(ours),
      Statements: statements,
      ms,
      'Unguarded `em.flush`': flushMs,
      '×': ms / flushMs,
    });
  }

  await compare('`updateIssue`', 1, one, oneByHand);
  for (const size of [10, 1000, 10_000]) {
    const inputs = Array.from({ length: size }, () => ({ project, title: 'Bulk' }));
    const create = (send) =>
      send('mutation ($inputs: [CreateIssueInput!]!) { createIssues(inputs: $inputs) { count } }', { inputs });
    const createByHand = async (em) => inputs.forEach((input) => em.create(Issue, { ...input, author: user }));
    await compare('`createIssues`', size, create, createByHand, clear);
    await clear();
    await create(run);
    const update = (send) => send(`mutation { updateIssues(${where}, input: { hours: ${++turn % 999} }) { count } }`);
    const updateByHand = async (em) => {
      const values = { hours: ++turn % 999, updatedAt: new Date() };
      for (const found of await em.find(Issue, { title: 'Bulk' })) Object.assign(found, values);
    };
    await compare('`updateIssues`', size, update, updateByHand);
  }
  proxy.close();
  return { title: 'Writes by a member of the tracker example', rows };
}
