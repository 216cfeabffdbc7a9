import fc from 'fast-check';
import { test } from 'vitest';
import { actions, activeUsers, ADD_GRANT, uuid } from './support/cast.js';
import { expectRequest } from './support/expectWrites.js';
import { load } from './support/load.js';
import { Naive } from './support/Naive.js';
import { naiveWrite } from './support/naiveWrite.js';
import { randomSchema } from './support/randomSchema.js';
import { randomWorld } from './support/randomWorld.js';
import { holdsOn, oneOfEach, sampled } from './support/runs.js';
import { tally } from './support/tally.js';

const seen = tally();

test.for(sampled(randomSchema, 20, 2000))('nobody hands out what they do not hold, seed $seed', async (sample) => {
  const { seed, value: schema } = sample;
  const cases = fc.tuple(randomWorld(schema), fc.nat());
  await holdsOn(schema, { seed }, cases, async (app, [drawn, turn]) => {
    const start = turn % 2 === 0 ? drawn : withClerks(drawn);
    // Someone who has a grant already, so that some grants are renewals.
    const { holder } = start.grants[turn % start.grants.length];
    await load(app, schema, start);
    const steps = activeUsers.flatMap((viewer) => {
      const naive = new Naive(schema, start, viewer);
      return everyWrite(naive, holder).map((write) => ({ viewer, write, outcome: naiveWrite(naive, write) }));
    });
    const chosen = oneOfEach(steps, ({ outcome }) => outcome.why, turn);
    let world = start;
    for (const viewer of activeUsers) {
      const plans = chosen.filter((step) => step.viewer === viewer).map((step) => () => step.write);
      if (plans.length > 0) world = await expectRequest(app, new Naive(schema, world, viewer), plans, seen);
    }
  });
});

test('the cases above met every way to allow and to refuse a grant', () => {
  const ofBoth = ['given', 'renewed', 'clerked', 'not shared', 'not held', 'too long'];
  const ofObjects = [...ofBoth, 'hidden'].map((why) => `objects ${why}`);
  const ofModel = [...ofBoth, 'not viewed', 'personally denied', 'revoked'].map((why) => `model ${why}`);
  const ofRevoke = ['hidden', 'not shared', 'personally denied'].map((why) => `revoke ${why}`);
  seen.expectAtLeast(2, [...ofObjects, ...ofModel, ...ofRevoke, 'revoked']);
});

/** Chance seldom makes a clerk of someone who holds a whole model and may not share it. */
function withClerks(world) {
  const clerkships = activeUsers
    .map(({ id }, index) => ({ id: uuid('d', index), holder: id, permission: ADD_GRANT, state: 'lasting' }))
    .filter(({ holder }) => !world.grants.some((grant) => grant.holder === holder && grant.permission === ADD_GRANT));
  return { ...world, grants: [...world.grants, ...clerkships] };
}

/** Each grant of one permission that this holder could get, and each revoke. */
function everyWrite({ schema, world }, holder) {
  const grants = schema.models.flatMap((model) =>
    [undefined, ...world.rows[model.name].map(({ n }) => [n])].flatMap((numbers) =>
      actions.flatMap((action) =>
        ['lasting', 'expiring'].map((state) => ({ kind: 'grant', model, numbers, given: [action], holder, state })),
      ),
    ),
  );
  return [...grants, ...world.grants.map(({ id }) => ({ kind: 'revoke', id }))];
}
