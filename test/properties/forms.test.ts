import fc from 'fast-check';
import { test } from 'vitest';
import { activeUsers } from './support/cast.js';
import { expectRequest } from './support/expectWrites.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { naiveWrite } from './support/naiveWrite.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { aimed, randomWriteForm } from './support/randomWrite.js';
import { exactly, holdsOn, oneOfEach, sampled } from './support/runs.js';
import { tally } from './support/tally.js';
import { forms } from './support/writeForms.js';

const seen = tally();

test.for(sampled(randomSchema, 14, 7000))(
  'a write of several objects fares as its parts, seed $seed',
  async (sample) => {
    const { seed, value: schema } = sample;
    const cases = fc.tuple(randomWorld(schema), exactly(3, randomWriteForm(schema)));
    await holdsOn(schema, { seed }, cases, async (app, [world, drawn]) => {
      const steps = activeUsers.flatMap((viewer) => {
        const naive = new Naive(schema, world, viewer);
        const writes = forms.flatMap((form) => drawn.map((write) => aimed(naive, { ...write, form })));
        return writes.filter(({ form }) => form).map((write) => ({ naive, write, why: naiveWrite(naive, write).why }));
      });
      let current;
      for (const { naive, write } of oneOfEach(steps, ({ why }) => why, seed)) {
        if (current !== world) await load(app, schema, world);
        current = await expectRequest(app, naive, [() => write], seen);
      }
    });
  },
);

test('the cases above met every form, both written and refused', () => {
  seen.expectAtLeast(
    2,
    forms.flatMap((form) => [`${form} done`, `${form} refused`]),
  );
});
