import { expect } from 'vitest';

/** Counts the situations that random cases met, since a property that never meets its situation cannot fail. */
export function tally() {
  const counts = {};
  return {
    add(situation, times = 1) {
      counts[situation] = (counts[situation] ?? 0) + Number(times);
    },
    expectAtLeast(least, situations) {
      const rare = situations.filter((situation) => (counts[situation] ?? 0) < least);
      expect(rare, JSON.stringify(counts)).toEqual([]);
    },
  };
}
