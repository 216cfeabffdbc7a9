import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dump } from '../support/dump.js';
import { idOf, superuser, viewers } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { aimed, naiveWrite, randomWrite, writeSource } from './support/naiveWrite.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { expectLists } from './support/readAll.js';
import { holds, sampled } from './support/runs.js';
import { sdlOf, serve } from './support/serve.js';

const seen = new Set();

test.for(sampled(randomSchema, 5))('a refused write changes nothing and spoils nothing, seed $seed', async (sample) => {
  const { seed, value: schema } = sample;
  const request = fc.record({
    viewer: fc.constantFrom(...viewers, ...viewers.slice(0, 4), superuser),
    writes: fc.array(randomWrite(schema), { minLength: 1, maxLength: 4 }),
  });
  const app = await serve(schema);
  try {
    const requests = fc.array(request, { minLength: 1, maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(randomWorld(schema), requests, async (start, drawn) => {
      await load(app, schema, start);
      let world = start;
      for (const { viewer, writes } of drawn) world = await expectRequest(app, schema, world, viewer, writes);
    });
    await holds(property, { seed, numRuns: 4, about: sdlOf(schema) });
  } finally {
    await app.close();
  }
});

test('the cases above met every kind of outcome', () => {
  const refusals = ['hidden', 'hidden link', 'denied before', 'denied after', 'field guarded', 'key taken', 'in use'];
  const all = [...refusals, 'conflict', 'denied before a conflict', 'created', 'updated', 'deleted'];
  expect(all.filter((outcome) => !seen.has(outcome))).toEqual([]);
});

/** Sends the writes as one operation. Each must fare as it would alone, after those before it. */
async function expectRequest(app, schema, start, viewer, drawn) {
  let world = start;
  const steps = drawn.map((unaimed) => {
    const naive = new Naive(schema, world, viewer);
    const write = aimed(naive, unaimed);
    const outcome = naiveWrite(naive, write);
    world = outcome.world;
    return { write, outcome };
  });
  const tables = world === start && (await dump(app));
  const source = `mutation { ${steps.map(({ write }, index) => `w${index}: ${writeSource(write)}`).join('\n')} }`;
  const { data, errors = [] } = await app.run(viewer, source);
  if (app.logged.length > 0) throw new Error(source, { cause: app.logged.pop() });

  for (const [index, { write, outcome }] of steps.entries()) {
    const error = errors.find(({ path }) => path[0] === `w${index}`);
    const label = `${writeSource(write)} by ${viewer?.id} should be "${outcome.why}", and gave ${error?.message}`;
    const id = idOf(write.model, write.n);
    const written = write.kind === 'delete' ? id : outcome.viewable ? { _id: id } : null;
    if (outcome.codes.length > 0) expect(outcome.codes, label).toContain(error?.extensions.code);
    else expect([error, data[`w${index}`]], label).toEqual([undefined, written]);
    seen.add(outcome.why);
  }
  if (tables) expect(await dump(app), source).toEqual(tables);
  else await expectLists(app, new Naive(schema, world, superuser));
  return world;
}
