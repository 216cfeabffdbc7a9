import { setTimeout } from 'node:timers/promises';
import { GrantlineError } from 'grantline';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.js';
import { dump } from '../support/dump.js';
import { summary, tenantRows, tenants } from './tenants.js';

const sdl = `${tenants} type Mutation { act: Issue @public } type Query { peek: Issue @public }`;

describe.each([true, false])('with atomicMutations %s', (atomicMutations) => {
  let app, act;
  const sent = [];
  beforeAll(async () => {
    const resolve = (_parent, _args, context) => act(context);
    app = await startApp(sdl, { atomicMutations, resolvers: { Mutation: { act: resolve }, Query: { peek: resolve } } });
  });
  beforeEach(async () => {
    sent.length = 0;
    await app.sql(tenantRows);
  });
  afterAll(() => app?.close());

  async function acting(viewer, work, options?) {
    act = work;
    const result = await app.run(
      viewer,
      options ? '{ act: peek { id } }' : 'mutation { act { title author } }',
      {},
      options,
    );
    return result.errors ? summary(result) : result.data.act;
  }
  const titles = async () => (await app.sql('select title from app_issue order by id')).map(({ title }) => title);
  const untouched = ['One', 'Two', 'Three'];

  test('access writes with the viewer’s rights and defaults', async () => {
    const created = await acting('ann', async ({ access }) => {
      const label = await access.create('app.label', { org: 1, name: 'new' });
      const issue = await access.create('Issue', {
        org: { id: 1 },
        title: 'New',
        labels: [label],
        commentsCreate: [{ body: 'Hi' }],
      });
      await access.delete('Issue', 1);
      return access.update(
        'Issue',
        issue,
        { title: `${issue.title}er`, status: 'DONE' },
        { expect: { title: { eq: 'New' } } },
      );
    });
    expect([created, await titles()]).toEqual([{ title: 'Newer', author: 'ann' }, ['Two', 'Three', 'Newer']]);
  });

  test.for([
    ['a hidden object', (access) => access.update('Issue', 3, { title: 'Mine' }), 'NOT_FOUND'],
    ['a missing id', (access) => access.delete('Issue', undefined), 'NOT_FOUND'],
    ['another’s object', (access) => access.delete('Issue', 2), 'FORBIDDEN'],
    [
      'another tenant’s label',
      (access) => access.create('Issue', { org: 1, title: 'No', labels: [3] }),
      'NOT_FOUND labels',
    ],
    ['a guarded field', (access) => access.update('Issue', 1, { rate: 1 }), 'FORBIDDEN rate'],
    ['a transition', (access) => access.update('Issue', 1, { status: 'ARCHIVED' }), 'BAD_USER_INPUT status'],
    ['no value of the enum', (access) => access.update('Issue', 1, { status: 'GONE' }), 'BAD_USER_INPUT status'],
    [
      'a field that is not editable',
      (access) => access.update('Issue', 1, { author: 'boss' }),
      'BAD_USER_INPUT author',
    ],
    ['a field that is set once', (access) => access.update('Issue', 1, { org: 1 }), 'BAD_USER_INPUT org'],
    ['an unknown field', (access) => access.update('Issue', 1, { titel: 'x' }), 'BAD_USER_INPUT titel'],
    ['a missing field', (access) => access.create('Issue', { org: 1 }), 'BAD_USER_INPUT title'],
    ['a built-in model', (access) => access.create('Group', { name: 'g' }), 'INTERNAL_SERVER_ERROR'],
  ])('access refuses %s', async ([, work, error]) => {
    expect([await acting('ann', ({ access }) => work(access)), await titles()]).toEqual([[error], untouched]);
  });

  test('trusted code passes rules and sets any field, but not validations', async () => {
    const create = (input) =>
      acting('zed', async ({ access }) => void (await access.trusted().create('Issue', { org: 1, ...input })));
    expect([await create({ title: 'His', rate: 1 }), await create({ title: 'Hers', author: 'ann' })]).toEqual([
      null,
      null,
    ]);
    expect(await create({ title: 'No', labels: [3] })).toEqual(['BAD_USER_INPUT labels']);
    expect(await app.sql('select author from app_issue where id > 3 order by id')).toEqual([
      { author: 'zed' },
      { author: 'ann' },
    ]);
    await expect(app.grantline.trusted().create('Issue', { org: 1, title: 'Whose' })).rejects.toThrow(
      'Issue.author is required',
    );
  });

  test('what a write gives holds for the rest of the resolver', async () => {
    const made = await acting('zed', async ({ access }) => {
      const org = await access.trusted().create('Org', { seatsCreate: [{ who: 'zed', boss: true }] });
      return access.create('Issue', { org, title: 'First', status: 'ARCHIVED' });
    });
    expect(made).toEqual({ title: 'First', author: 'zed' });
  });

  test('an entity in the resolver’s manager gets the new values, and keeps its own', async () => {
    await acting('ann', async ({ access, em }) => {
      const issue = await em.findOneOrFail(em.getMetadata().getByClassName('Issue').class, 1);
      issue.code = 'Z';
      await access.update('Issue', 1, { title: 'New' });
      sent.push(issue.title, issue.code);
    });
    expect(sent).toEqual(['New', 'Z']);
  });

  test('afterCommit runs once others can see the write, and its failure fails nothing', async () => {
    const result = await acting('ann', async ({ access }) => {
      access.afterCommit(() => Promise.reject(new Error('No mail')));
      access.afterCommit(async () => sent.push(await titles(), await access.can('app.view_issue', 1)));
      return access.update('Issue', 1, { title: 'New' });
    });
    expect([result.title, sent, app.logged.at(-1).message]).toEqual([
      'New',
      [['New', 'Two', 'Three'], true],
      'No mail',
    ]);
  });

  test('afterCommit never runs for what is refused or rolled back', async () => {
    const later = (access, word) => access.afterCommit(() => sent.push(word));
    await acting('ann', ({ access }) => (later(access, 'refused'), access.delete('Issue', 2)));
    await acting('ann', async ({ access, em }) => {
      await em.transactional(async (outer) => {
        await outer.transactional(async () => later(access, 'kept'));
        const undone = outer.transactional(async (inner) => {
          await inner.transactional(async () => later(access, 'undone'));
          throw new Error('Undo');
        });
        await undone.catch(() => sent.push('caught'));
      });
    });
    await acting('ann', ({ access, em }) =>
      em.transactional(async (inner) => {
        later(access, 'spoilt');
        await inner.execute('select 1 / 0').catch(() => {});
      }),
    );
    expect(sent).toEqual(['caught', 'kept']);
  });

  test.for([
    ['one that is refused', (access) => access.update('Issue', 2, { status: 'ARCHIVED' })],
    ['a forbidden create', (access) => access.create('Seat', { org: 1, who: 'zed', boss: true })],
    ['one that is allowed', (access) => access.update('Issue', 2, { title: 'New' })],
    ['a trusted one', (access) => access.trusted().createGroup('g')],
    ['a late one', (access) => setTimeout(100).then(() => access.update('Issue', 2, { title: 'Late' }))],
  ])('a failure in Promise.all leaves nothing of %s beside it', async ([, other]) => {
    const before = await dump(app);
    const started = [];
    const errors = await acting('ann', ({ access, em }) => {
      const both = () => {
        started.push(access.delete('Issue', 2), other(access), other(access));
        return Promise.all(started);
      };
      return atomicMutations ? both() : em.transactional(both);
    });
    await Promise.allSettled(started);
    expect([errors, await dump(app)]).toEqual([['FORBIDDEN'], before]);
  });

  test.runIf(atomicMutations)('a write that is not awaited is still part of the transaction', async () => {
    let writing;
    await acting('ann', ({ access }) => {
      writing = Promise.allSettled([
        access.update('Issue', 1, { title: 'New' }),
        access.update('Issue', 2, { title: 'Frozen' }),
      ]);
    });
    expect(await titles()).toEqual(['New', 'Two', 'Three']);
    await writing;
  });

  test('a failing resolver keeps its writes only without a transaction', async () => {
    await acting('ann', async ({ access }) => {
      await access.update('Issue', 1, { title: 'New' });
      access.afterCommit(() => sent.push('done'));
      throw new GrantlineError('CONFLICT', 'No');
    });
    expect([(await titles())[0], sent]).toEqual([atomicMutations ? 'One' : 'New', []]);
  });

  test('nothing is written while acting as a user, not even by trusted code', async () => {
    const options = { headers: { 'x-grantline-as': 'ann' } };
    for (const pick of [(access) => access, (access) => access.trusted()])
      expect(
        await acting({ id: 'root', superuser: true }, ({ access }) => pick(access).delete('Issue', 1), options),
      ).toEqual(['FORBIDDEN']);
    expect(await titles()).toEqual(untouched);
  });

  test('a job writes as a user', async () => {
    expect(await app.grantline.access({ id: 'ann' }).update('Issue', 1, { points: 3 })).toMatchObject({
      points: 3,
      editor: 'ann',
    });
    await expect(app.grantline.access({ id: 'eve' }).update('Issue', 1, {})).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
  });
});
