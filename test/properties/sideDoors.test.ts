import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { argumentList, viewers } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { aimed, naiveWrite, randomWrite, writeSource } from './support/naiveWrite.js';
import { listArguments, pageSelection, randomQuery } from './support/randomQuery.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { listField } from './support/readAll.js';
import { holds, sampled } from './support/runs.js';
import { sdlOf, serve } from './support/serve.js';
import { knowledgeOf, randomEdits, twinOf } from './support/twinOf.js';

const seen = { differingWorlds: 0, responsesWithObjects: 0, responsesWithErrors: 0, writes: 0 };
const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length });

test.for(sampled(randomSchema, 4))('hidden data changes no response, seed $seed', async ({ seed, value: schema }) => {
  const cases = fc.record({
    world: randomWorld(schema),
    viewer: fc.constantFrom(...viewers.filter((viewer) => viewer?.active !== false)),
    edits: fc.noShrink(randomEdits(schema)),
    queries: exactly(15, randomQuery(schema)),
    walks: fc.tuple(...schema.models.map(listArguments)),
    writes: exactly(10, randomWrite(schema)),
  });
  const apps = [await serve(schema), await serve(schema)];
  try {
    const property = fc.asyncProperty(cases, async ({ world, viewer, edits, queries, walks, writes }) => {
      const worlds = [world, twinOf(schema, world, viewer, edits)];
      if (!isDeepStrictEqual(...worlds)) seen.differingWorlds++;
      await Promise.all(apps.map((app, index) => load(app, schema, worlds[index])));
      const send = (source) => expectSameResponse(apps, viewer, source);
      for (const query of queries) await send(query);
      for (const [index, args] of walks.entries()) await walk(send, schema.models[index], args);
      await sendWrites(send, schema, worlds, viewer, writes);
    });
    await holds(property, { seed, numRuns: 4, about: sdlOf(schema) });
  } finally {
    for (const app of apps) await app.close();
  }
});

test('the cases above met every kind of outcome', () => {
  expect(Object.keys(seen).filter((outcome) => seen[outcome] < 10)).toEqual([]);
});

async function expectSameResponse(apps, viewer, source) {
  // Only staff get provenance.
  const options = { extensions: { provenance: true } };
  const responses = await Promise.all(apps.map((app) => app.run(viewer, source, undefined, options)));
  const [bug] = apps.flatMap((app) => app.logged.splice(0));
  if (bug) throw new Error(source, { cause: bug });
  const [first, second] = responses.map(comparable);
  expect(first.errors?.filter((error) => /GRAPHQL_|BAD_USER_INPUT/.test(error)) ?? [], source).toEqual([]);
  expect(first, `${source} for ${viewer?.id}`).toEqual(second);
  if (JSON.stringify(first.data).includes('_id')) seen.responsesWithObjects++;
  if (first.errors) seen.responsesWithErrors++;
  return first.data;
}

/** Errors and provenance entries come in the order in which fields finish. That is timing, like their durations. */
function comparable({ data, errors, extensions, status, headers }) {
  const texts = (items) =>
    items?.map((item) => JSON.stringify(item, (key, v) => (key === 'durationMs' ? 0 : v))).sort();
  // How far a field had got when a sibling's error nulled its parent is timing too.
  const isCutOff = ({ path, decision }) =>
    decision?.allowed !== false && path.reduce((value, key) => value?.[key], data) === undefined;
  const provenance = texts(extensions?.provenance?.fields.filter((entry) => !isCutOff(entry)));
  // Constraints are the stated exception: hidden rows can decide which of several a write breaks first.
  const told = errors?.map((error) => (error.extensions.code === 'CONFLICT' ? { conflict: error.path } : error));
  return { data, status, headers, errors: texts(told), provenance, extensions: Object.keys(extensions ?? {}) };
}

/** Follows cursors, and looks back from each. */
async function walk(send, model, args) {
  const page = (window) =>
    `${listField(model)}(${argumentList({ ...args, ...window })}) { ${pageSelection} nodes { _id } }`;
  for (let after; ;) {
    const { on } = await send(`{ on: ${page({ first: 2, after })} back: ${page({ last: 2, before: after })} }`);
    if (!on?.pageInfo.hasNextPage) return;
    after = on.pageInfo.endCursor;
  }
}

/** Leaves out a write that the design lets fare differently: by a constraint, or by the permissions that it leads to. */
async function sendWrites(send, schema, start, viewer, writes) {
  let naives = start.map((world) => new Naive(schema, world, viewer));
  for (const unaimed of writes) {
    const write = aimed(naives[0], unaimed);
    const outcomes = naives.map((naive) => naiveWrite(naive, write));
    const next = outcomes.map(({ world }) => new Naive(schema, world, viewer));
    if (outcomes.some(({ why }) => why === 'key taken') || !isDeepStrictEqual(...outcomes.map(({ codes }) => codes)))
      continue;
    if (!isDeepStrictEqual(...next.map(knowledgeOf))) continue;
    await send(`mutation { ${writeSource(write)} }`);
    seen.writes++;
    naives = next;
  }
}
