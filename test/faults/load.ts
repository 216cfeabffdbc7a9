import { setTimeout } from 'node:timers/promises';
import { vi } from 'vitest';
import type { Served } from '../support/cli.js';
import { codesOf, createNote } from '../support/notesProject.js';

const WRITERS = 8;
const MOST_WRITES = 20_000;
const LONGEST_MS = 90_000;

/** Writes notes from several clients until stopped, and records which writes the server acknowledged. */
export function startWrites(server: Served, token: string) {
  const acknowledged: string[] = [];
  const codes = new Set<string | undefined>();
  const deadline = Date.now() + LONGEST_MS;
  let sent = 0;
  let stopped = false;
  const writers = Array.from({ length: WRITERS }, async () => {
    while (!stopped && sent < MOST_WRITES && Date.now() < deadline) {
      const result = await server
        .graphql(createNote, { token, variables: { title: `note ${sent++}` } })
        .catch(() => null);
      if (result?.data?.createNote) acknowledged.push(result.data.createNote.id);
      else {
        for (const code of result ? codesOf(result) : ['no answer']) codes.add(code);
        await setTimeout(20);
      }
    }
  });
  return {
    acknowledged,
    codes,
    /** Waits for this many more acknowledgements. */
    async more(count: number) {
      const goal = acknowledged.length + count;
      await vi.waitUntil(() => acknowledged.length >= goal, { timeout: 40_000, interval: 5 });
    },
    async stop() {
      stopped = true;
      await Promise.all(writers);
    },
  };
}

export async function countOf(server: Served, token: string, ids: string[]) {
  const query = 'query ($ids: [ID!]) { notes(where: { id: { in: $ids } }) { totalCount } }';
  return (await server.graphql(query, { token, variables: { ids } })).data.notes.totalCount;
}
