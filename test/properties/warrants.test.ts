import fc from 'fast-check';
import { expect, test } from 'vitest';
import { activeUsers, objectActions } from './support/cast.js';
import { expectOutcome, sendWrites } from './support/expectWrites.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { afterWrite, naiveWrite, writtenRow } from './support/naiveWrite.js';
import { schemaWithAsks, spelledWithCan } from './support/randomAsks.js';
import { randomSchema } from './support/randomSchema.js';
import { owningRelations, randomWorld } from './support/randomWorld.js';
import { actionOf, freeNumbers, writeSource } from './support/randomWrite.js';
import { ask, listField } from './support/readAll.js';
import { holdsOn, oneOfEach, sampled } from './support/runs.js';
import { tally } from './support/tally.js';

const seen = tally();
const withMembership = (schemas) => schemas.filter(({ pattern }) => pattern === 'membership');
const samples = [
  ...sampled(withMembership(randomSchema), 24, 3000),
  ...sampled(withMembership(schemaWithAsks), 6, 3500),
  ...sampled(withMembership(randomSchema).map(spelledWithCan), 10, 3600),
];

test.for(samples)('no write is its own warrant for a gain, seed $seed', async (sample) => {
  const { seed, value: schema } = sample;
  await holdsOn(schema, { seed }, fc.tuple(randomWorld(schema), fc.nat()), async (app, [world, turn]) => {
    const steps = activeUsers.flatMap((viewer) => gainfulWrites(new Naive(schema, world, viewer)));
    for (const step of oneOfEach(steps, ({ outcome }) => outcome.why, turn)) await expectNoUnwarrantedGain(app, step);
  });
});

test('the cases above met gains that were warranted, and writes that would have warranted themselves', () => {
  seen.expectAtLeast(
    3,
    ['add', 'change', 'guard'].map((asked) => `${asked} as its own warrant`),
  );
  seen.expectAtLeast(3, ['gain by create', 'gain by update', 'its own warrant by way of `_can`']);
});

/** The gain is taken from the server's own answers, and only the warrant from the naive evaluator. */
async function expectNoUnwarrantedGain(app, step) {
  const { before, viewer, write, outcome } = step;
  await load(app, before.schema, before.world);
  const held = await heldBy(app, before);
  const response = await sendWrites(app, viewer, [write]);
  const gained = (await heldBy(app, before)).filter((permission) => !held.includes(permission));

  if (isWarranted(before, write)) seen.add(`gain by ${write.kind}`, gained.length > 0);
  else expect(gained, `what ${viewer.id} gained by ${writeSource(write)}`).toEqual([]);
  // Refusing every write would keep that promise too.
  expectOutcome(response, 0, step);
  seen.add(outcome.why);
  seen.add('its own warrant by way of `_can`', before.schema.asks === true && outcome.why.endsWith('its own warrant'));
}

/** Whether the rules and guards allow a write in the world that does not have it yet. */
function isWarranted(before, write) {
  const { model, kind, n, input } = write;
  const [old, row] = [before.row(model, n), writtenRow(before, write)];
  if (old && !before.holds(model, old, actionOf[kind])) return false;
  const guardsPass = Object.keys(input).every((name) => before.passes(model, old ?? row, name, 'WRITE'));
  return kind === 'delete' || (guardsPass && before.allows(model, row, actionOf[kind]));
}

async function heldBy(app, { schema, viewer }) {
  const fields = schema.models.map((model) => `${listField(model)} { nodes { _id viewerCan { ${objectActions} } } }`);
  return (await ask(app, viewer, fields)).flatMap((list, index) =>
    (list?.nodes ?? []).flatMap(({ _id, viewerCan }) =>
      objectActions
        .filter((action) => viewerCan[action])
        .map((action) => `${action} ${schema.models[index].name} ${_id}`),
    ),
  );
}

/** The writes that would give the viewer a new permission on another object: joining, moving, promoting and leaving. */
function gainfulWrites(before) {
  const { schema, viewer } = before;
  const writes = schema.models.flatMap((model) => {
    const links = owningRelations(model).flatMap(({ name, target }) =>
      before.rows(target).map(({ n }) => ({ [name]: [n] })),
    );
    const asBoss = { owner: viewer.id, readers: [viewer.id], flag: true };
    const [n] = freeNumbers(before, model);
    return [
      ...links.flatMap((link) => [link, { ...link, ...asBoss }]).map((input) => ({ model, kind: 'create', n, input })),
      ...before
        .rows(model)
        .flatMap((row) => [
          ...[...links, asBoss].map((input) => ({ model, kind: 'update', n: row.n, input })),
          { model, kind: 'delete', n: row.n, input: {} },
        ]),
    ];
  });
  const gains = (write) => {
    const after = afterWrite(before, write);
    const isNew = (model, action) => (row) =>
      !(model === write.model && row.n === write.n) && !before.holds(model, row, action);
    return schema.models.some((model) =>
      objectActions.some((action) => after.rows(model, action).some(isNew(model, action))),
    );
  };
  return writes.filter(gains).map((write) => ({ before, viewer, write, outcome: naiveWrite(before, write) }));
}
