import fc from 'fast-check';
import { test } from 'vitest';
import { activeUsers, superuser, viewers } from './support/cast.js';
import { expectRequest } from './support/expectWrites.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { aimed, randomWrite } from './support/randomWrite.js';
import { holdsOn, sampled } from './support/runs.js';
import { tally } from './support/tally.js';

const seen = tally();

test.for(sampled(randomSchema, 18, 1000))(
  'a refused write changes nothing and spoils nothing, seed $seed',
  async (sample) => {
    const { seed, value: schema } = sample;
    const request = fc.record({
      viewer: fc.constantFrom(...viewers, ...activeUsers, ...activeUsers, superuser),
      writes: fc.array(randomWrite(schema), { minLength: 1, maxLength: 5 }),
    });
    const cases = fc.tuple(randomWorld(schema), fc.array(request, { minLength: 12, maxLength: 16 }));
    await holdsOn(schema, { seed }, cases, async (app, [start, requests]) => {
      await load(app, schema, start);
      let world = start;
      for (const { viewer, writes } of requests) {
        const plans = writes.map((write) => (naive) => aimed(naive, write));
        world = await expectRequest(app, new Naive(schema, world, viewer), plans, seen);
      }
    });
  },
);

test('the cases above met every kind of outcome', () => {
  const refusals = ['hidden', 'hidden link', 'denied before', 'denied after', 'field guarded', 'key taken', 'in use'];
  seen.expectAtLeast(1, [...refusals, 'conflict', 'denied before a conflict', 'created', 'updated', 'deleted']);
  seen.expectAtLeast(5, ['objects given', 'objects not shared', 'model given', 'model not shared']);
});
