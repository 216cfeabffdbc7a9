import { CONNECTIONS, load } from './load.js';

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median milliseconds of each job. They take turns, so that a slow moment of the machine falls on all alike. */
export async function interleaveCalls(jobs, rounds, warmUp = Math.ceil(rounds / 4)) {
  const times = jobs.map(() => []);
  for (let round = -warmUp; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const started = performance.now();
      await job();
      if (round >= 0) times[index].push(performance.now() - started);
    }
  }
  return times.map(median);
}

/** The median requests a second of each request, in turns of about `seconds`. */
export async function interleaveLoads(requests, { rounds, seconds }) {
  const turns = [];
  for (const request of requests) turns.push({ request, rates: [], pace: await warmUp(request, seconds) });
  for (let round = 0; round < rounds; round++) {
    for (const { request, rates, pace } of turns) {
      const amount = Math.round(pace * seconds);
      if (amount >= CONNECTIONS) rates.push(await load(request, amount));
    }
  }
  // Where one request on each connection outlasts a turn, that first measurement stands.
  return turns.map(({ rates, pace }) => median(rates) ?? pace);
}

async function warmUp(request, seconds) {
  for (let amount = CONNECTIONS; ; amount *= 3) {
    const rate = await load(request, amount);
    if (amount / rate > seconds / 3) return rate;
  }
}
