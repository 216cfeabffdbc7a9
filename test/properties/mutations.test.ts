import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dump } from '../support/dump.js';
import { activeUsers, superuser, viewers } from './support/cast.js';
import { expectOutcome, sendWrites, unordered } from './support/expectWrites.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { grantObject, grantSelection } from './support/naiveGrants.js';
import { naiveWrite } from './support/naiveWrite.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { aimed, randomWrite, writeSource } from './support/randomWrite.js';
import { ask, expectLists } from './support/readAll.js';
import { holdsOn, sampled } from './support/runs.js';
import { tally } from './support/tally.js';

const seen = tally();

test.for(sampled(randomSchema, 24))(
  'a refused write changes nothing and spoils nothing, seed $seed',
  async (sample) => {
    const { seed, value: schema } = sample;
    const request = fc.record({
      viewer: fc.constantFrom(...viewers, ...activeUsers, ...activeUsers, superuser),
      writes: fc.array(randomWrite(schema), { minLength: 1, maxLength: 5 }),
    });
    const cases = fc.tuple(randomWorld(schema), fc.array(request, { minLength: 10, maxLength: 14 }));
    await holdsOn(schema, { seed }, cases, async (app, [start, requests]) => {
      await load(app, schema, start);
      let world = start;
      for (const { viewer, writes } of requests) world = await expectRequest(app, schema, world, viewer, writes);
    });
  },
);

test('the cases above met every kind of outcome', () => {
  const refusals = ['hidden', 'hidden link', 'denied before', 'denied after', 'field guarded', 'key taken', 'in use'];
  seen.expectAtLeast(1, [...refusals, 'conflict', 'denied before a conflict', 'created', 'updated', 'deleted']);
  for (const on of ['objects', 'model'])
    seen.expectAtLeast(
      1,
      ['given', 'clerked', 'not shared', 'not held', 'too long'].map((why) => `${on} ${why}`),
    );
  seen.expectAtLeast(1, ['objects hidden', 'model renewed', 'model not viewed', 'model personally denied']);
  seen.expectAtLeast(1, ['revoked', 'revoke hidden', 'revoke not shared']);
});

/** Sends the writes as one operation. Each must fare as it would alone, after those before it. */
async function expectRequest(app, schema, start, viewer, drawn) {
  let world = start;
  const steps = drawn.map((unaimed) => {
    const naive = new Naive(schema, world, viewer);
    const write = aimed(naive, unaimed);
    const outcome = naiveWrite(naive, write);
    world = outcome.world;
    return { viewer, write, outcome };
  });
  const writes = steps.map(({ write }) => write);
  const tables = world === start && (await dump(app));
  const response = await sendWrites(app, viewer, writes);
  for (const [index, step] of steps.entries()) {
    expectOutcome(response, index, step);
    seen.add(step.outcome.why);
  }

  const label = writes.map(writeSource).join('\n');
  if (tables) expect(await dump(app), label).toEqual(tables);
  else await expectStored(app, new Naive(schema, world, superuser), label);
  return world;
}

async function expectStored(app, naive, label) {
  await expectLists(app, naive);
  const [{ nodes }] = await ask(app, superuser, [`grants { nodes ${grantSelection} }`]);
  expect(unordered(nodes), label).toEqual(unordered(naive.world.grants.map((grant) => grantObject(naive, grant))));
}
