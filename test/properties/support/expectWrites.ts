import { expect } from 'vitest';
import { dump } from '../../support/dump.js';
import { superuser } from './cast.js';
import { Naive } from './Naive.js';
import { grantObject, grantSelection } from './naiveGrants.js';
import { naiveWrite } from './naiveWrite.js';
import { writeSource } from './randomWrite.js';
import { ask, expectLists } from './readAll.js';

/**
 * Sends writes as one operation, and gives the world after it. Each must fare as it would alone, after those before it.
 * A plan makes its write from the world that it meets.
 */
export async function expectRequest(app, { schema, world: start, viewer }, plans, seen) {
  let world = start;
  const steps = plans.map((plan) => {
    const naive = new Naive(schema, world, viewer);
    const write = plan(naive);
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
  const after = new Naive(schema, world, superuser);
  if (world.rows !== start.rows) await expectLists(app, after);
  if (world.grants !== start.grants) await expectGrants(app, after, label);
  return world;
}

async function expectGrants(app, naive, label) {
  const [{ nodes }] = await ask(app, superuser, [`grants { nodes ${grantSelection} }`]);
  expect(unordered(nodes), label).toEqual(unordered(naive.world.grants.map((grant) => grantObject(naive, grant))));
}

export async function sendWrites(app, viewer, writes) {
  const source = `mutation { ${writes.map((write, index) => `w${index}: ${writeSource(write)}`).join('\n')} }`;
  const response = await app.run(viewer, source);
  if (app.logged.length > 0) throw new Error(source, { cause: app.logged.pop() });
  return response;
}

/** The nth write of a response fared as the naive evaluator says. */
export function expectOutcome({ data, errors = [] }, index, { viewer, write, outcome }) {
  const error = errors.find(({ path }) => path[0] === `w${index}`);
  const label = `${writeSource(write)} by ${viewer?.id} should be "${outcome.why}", and gave ${error?.message}`;
  if (outcome.codes.length > 0) expect(outcome.codes, label).toContain(error?.extensions.code ?? 'no error');
  else expect([error, unordered(data[`w${index}`])], label).toEqual([undefined, unordered(outcome.result)]);
}

/** No order is promised for the grants of one call. */
const unordered = (value) => (Array.isArray(value) ? value.map((item) => JSON.stringify(item)).sort() : value);
