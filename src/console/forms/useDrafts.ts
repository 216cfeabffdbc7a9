import { useState } from 'react';
import { useSession } from '../api/useSession.js';
import type { FormInput } from './defineInput.js';
import { type Draft, isPassword } from './draft.js';

export type Values = Record<string, unknown>;

interface Edit {
  draft: Draft;
  /** The value that it replaces. */
  base: unknown;
}

/**
 * What was typed into a form. With a name it outlasts a link, a reload and the end of the session, but for passwords.
 */
export function useDrafts(name: string | undefined, inputs: FormInput[]) {
  const shelf = useSession().storage.window;
  const key = `draft:${name}`;
  const [kept] = useState(() => new Map<string, Edit>(JSON.parse((name && shelf.get(key)) || '[]')));
  const [edits, setEdits] = useState<ReadonlyMap<string, Edit>>(kept);
  const [discarded, setDiscarded] = useState(false);

  function store(all: ReadonlyMap<string, Edit>) {
    const storable = [...all].filter(([field]) => inputs.some((input) => input.name === field && !isPassword(input)));
    if (name) shelf.set(key, storable.length > 0 ? JSON.stringify(storable) : null);
  }
  return {
    edits,
    restored: kept.size > 0 && !discarded,
    replace(all: ReadonlyMap<string, Edit>) {
      store(all);
      setEdits(all);
      if (all.size === 0) setDiscarded(true);
    },
    forget: () => store(new Map()),
  };
}
