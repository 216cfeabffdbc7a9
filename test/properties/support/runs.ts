import fc from 'fast-check';
import { vi } from 'vitest';
import { sdlOf, serve } from './serve.js';

/** Set by `npm run test:long`: how many times more cases to try. */
const scale = Number(process.env.PROPERTY_SCALE ?? 1);

// The embedded database is slow to plan the statements of a tangled schema.
vi.setConfig({ testTimeout: 900_000 * scale });

const shrinks = Boolean(process.env.PROPERTY_SHRINK);

/** The quick mode always tries the same cases. The long mode tries new ones, and each test's name has their seed. */
export const seed = Number(process.env.PROPERTY_SEED ?? (scale > 1 ? Date.now() % 1e9 : 1));

/**
 * Cases that each need a server of their own, so they are drawn ahead and not shrunk. Each test has its own `offset`,
 * so that no two try the same schemas; a seed that was asked for is taken as it is.
 */
export function sampled(arbitrary, count, offset) {
  const first = process.env.PROPERTY_SEED ? seed : seed + offset;
  return Array.from({ length: count * scale }, (_, index) => ({
    seed: first + index,
    value: fc.sample(arbitrary, { seed: first + index, numRuns: 1, unbiased: true })[0],
  }));
}

export const scaled = (count) => count * scale;

/** `about` is printed with a failure. Shrinking one can take minutes, so it is done only with PROPERTY_SHRINK=1. */
export async function holds(property, { seed: own, numRuns, about = '' }) {
  const details = await fc.check(property, { seed: own, numRuns, unbiased: true, endOnFailure: !shrinks });
  if (!details.failed) return;
  const example = JSON.stringify(details.counterexample);
  throw new Error(`Failed with seed ${own}:\n${about}\n${example}`, { cause: details.errorInstance });
}

/** Checks a property against a server of its own for this schema. */
export async function holdsOn(schema, { seed: own, numRuns = 1 }, cases, check) {
  const app = await serve(schema);
  try {
    const property = fc.asyncProperty(cases, (drawn) => check(app, drawn));
    await holds(property, { seed: own, numRuns, about: sdlOf(schema) });
  } finally {
    await app.close();
  }
}

export const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length });

/** One item of each kind, so that a rare kind is tried as often as a common one. `turn` chooses among equals. */
export function oneOfEach(items, kindOf, turn) {
  return [...new Set(items.map(kindOf))].map((kind) => {
    const equals = items.filter((item) => kindOf(item) === kind);
    return equals[turn % equals.length];
  });
}
