import { expect } from 'vitest';
import { writeSource } from './randomWrite.js';

/** Sends writes as one operation, and gives the response. */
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
export const unordered = (value) => (Array.isArray(value) ? value.map((item) => JSON.stringify(item)).sort() : value);
