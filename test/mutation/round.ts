// Runs one test file once for each of several mutants, in one process, since loading the code takes longer than its tests.
import { appendFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';

const { file, mutants, results } = JSON.parse(process.env.MUTATION_ROUND);
const stryker = (globalThis.__stryker__ ??= {});

for (const id of mutants) {
  describe(id, async () => {
    const outcome = { id, passed: 0, failure: undefined };
    const hits = () => stryker.mutantCoverage?.static ?? {};
    let before;
    beforeAll(() => {
      before = { ...hits() };
      // The limit ends a mutant that loops for ever.
      Object.assign(stryker, { activeMutant: id, hitCount: 0, hitLimit: 5_000_000 });
    });
    beforeEach(({ skip }) => outcome.failure && skip());
    afterEach(({ task: { name, result } }) => {
      if (result.state === 'pass') outcome.passed++;
      if (result.state === 'fail') outcome.failure = `${name}: ${result.errors[0].message.slice(0, 80)}`;
    });
    afterAll(() => {
      const reached = id === 'none' ? Object.keys(hits()).filter((key) => hits()[key] !== before[key]) : undefined;
      appendFileSync(results, `${JSON.stringify({ ...outcome, reached })}\n`);
    });
    await import(`../${file}?${id}`);
  });
}
