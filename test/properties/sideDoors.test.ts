import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { activeUsers, argumentList, idOf, objectActions, permissionOf, uuid } from './support/cast.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { naiveWrite } from './support/naiveWrite.js';
import { schemaWithAsks } from './support/randomAsks.js';
import { listArguments, pageSelection, randomQuery } from './support/randomQuery.js';
import { randomSchema } from './support/randomSchema.js';
import { consistent, randomWorld } from './support/randomWorld.js';
import { aimed, randomWrite, writeSource } from './support/randomWrite.js';
import { listField } from './support/readAll.js';
import { exactly, holdsOn, sampled } from './support/runs.js';
import { tally } from './support/tally.js';
import { knowledgeOf, randomEdits, twinOf } from './support/twinOf.js';

const seen = tally();
const newId = /(?!0{8})[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;

test.for([...sampled(randomSchema, 12, 4000), ...sampled(schemaWithAsks, 6, 4500)])(
  'hidden data changes no response, seed $seed',
  async ({ seed, value: schema }) => {
    const cases = fc.record({
      world: randomWorld(schema),
      viewer: fc.constantFrom(...activeUsers, null),
      edits: fc.noShrink(randomEdits(schema)),
      queries: exactly(8, randomQuery(schema)),
      walks: fc.tuple(...schema.models.map(listArguments)),
      writes: exactly(18, randomWrite(schema)),
    });
    await holdsOn(schema, { seed }, cases, async (app, { world, viewer, edits, queries, walks, writes }) => {
      const worlds = [world, twinOf(schema, world, viewer, edits)];
      seen.add('differing worlds', !isDeepStrictEqual(...worlds));
      await expectSameResponses(app, schema, worlds, viewer, async (send) => {
        for (const query of queries) await send(query);
        for (const [index, args] of walks.entries()) await walk(send, schema.models[index], args);
        await sendWrites(send, schema, worlds, viewer, writes);
      });
    });
  },
);

const guardsOwners = (model) =>
  model.allows.some(({ owner }) => model.guards[owner]?.some(({ on = 'READ' }) => on.includes('READ')));
const withGuardedOwners = (schemas) => schemas.filter(({ models }) => models.some(guardsOwners));

test.for([
  ...sampled(withGuardedOwners(randomSchema), 8, 5000),
  ...sampled(withGuardedOwners(schemaWithAsks), 1, 5500),
])('hidden values change no `whoCan` of a sharer, seed $seed', async (sample) => {
  const { seed, value: schema } = sample;
  const cases = fc.tuple(randomWorld(schema), fc.noShrink(randomEdits(schema)));
  await holdsOn(schema, { seed }, cases, async (app, [drawn, edits]) => {
    for (const viewer of activeUsers) {
      const world = withSharer(schema, drawn, viewer);
      // Grants stay as they are, since it is the job of `whoCan` to tell of them.
      const worlds = [
        world,
        twinOf(
          schema,
          world,
          viewer,
          edits.filter(({ kind }) => kind === 'field'),
        ),
      ];
      const questions = tellingQuestions(schema, worlds, viewer).slice(0, 4);
      seen.add('holders that differ', questions.length);
      if (questions.length === 0) continue;
      const fields = questions.map((args, i) => `f${i}: whoCan(${argumentList(args)}) { userIds audiences exact }`);
      await expectSameResponses(app, schema, worlds, viewer, async (send) => {
        expect(Object.values(await send(`{ ${fields.join(' ')} }`))).not.toContain(null);
      });
    }
  });
});

test('the cases above met every kind of outcome', () => {
  seen.expectAtLeast(10, [
    'differing worlds',
    'objects',
    'groups',
    'errors',
    'write',
    'form',
    'grant',
    'holders that differ',
  ]);
});

/** Runs `script` in the first world, and then sends the same requests in the second. */
async function expectSameResponses(app, schema, [world, twin], viewer, script) {
  const sent = [];
  await load(app, schema, world);
  await script(async (source) => {
    const response = await respond(app, viewer, source);
    sent.push([source, response]);
    seen.add('objects', JSON.stringify(response.data).includes('_id'));
    seen.add('groups', JSON.stringify(response.data).includes('"key":'));
    seen.add('errors', response.errors !== undefined);
    return response.data;
  });
  await load(app, schema, twin);
  for (const [source, response] of sent)
    expect(await respond(app, viewer, source), `${source} for ${viewer?.id}`).toEqual(response);
}

async function respond(app, viewer, source) {
  // Only staff get provenance.
  const response = comparable(await app.run(viewer, source, undefined, { extensions: { provenance: true } }));
  if (app.logged.length > 0) throw new Error(source, { cause: app.logged.pop() });
  expect(response.errors?.filter((error) => /GRAPHQL_|BAD_USER_INPUT/.test(error)) ?? [], source).toEqual([]);
  return response;
}

/** Errors and provenance entries come in the order in which fields finish. That is timing, like their durations. */
function comparable({ data, errors, extensions, status, headers }) {
  // A new grant's id is random, unlike those of the cast.
  const text = (item) => JSON.stringify(item, (key, v) => (key === 'durationMs' ? 0 : v)).replace(newId, 'new');
  const texts = (items) => items?.map(text).sort();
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
    seen.add(['grant', 'form'].includes(write.kind) ? write.kind : 'write');
    naives = next;
  }
}

/** Lets the viewer view and share every other object, so that some stay hidden. */
function withSharer(schema, world, viewer) {
  const grants = schema.models
    .flatMap(({ name }) => [0, 2, 4, 6].flatMap((n) => ['view', 'share'].map((action) => ({ model: name, n, action }))))
    .map((grant, index) => ({ ...grant, id: uuid('e', index), holder: viewer.id, state: 'lasting' }));
  return consistent(schema, { ...world, grants: [...grants, ...world.grants] });
}

/** The questions of a sharer whose complete answers would tell the worlds apart. */
function tellingQuestions(schema, worlds, viewer) {
  const sharer = new Naive(schema, worlds[0], viewer);
  const pairs = activeUsers.map((user) => worlds.map((world) => new Naive(schema, world, user)));
  return schema.models.flatMap((model) =>
    sharer.rows(model, 'share').flatMap((row) =>
      objectActions
        .filter((action) => pairs.some(([a, b]) => a.holds(model, row, action) !== b.holds(model, row, action)))
        .slice(0, 1)
        .map((action) => ({ permission: permissionOf(model, action), id: idOf(model, row.n) })),
    ),
  );
}
