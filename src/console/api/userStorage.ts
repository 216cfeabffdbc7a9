import { tokenKey } from './tokenStorage.js';

// What a user has typed is theirs alone. It outlasts the end of their session, so that they can sign in and go on, but
// neither their signing out nor another user's signing in.

interface Shelf {
  get(name: string): string | null;
  /** Null removes it. */
  set(name: string, value: string | null): void;
}

export interface UserStorage {
  /** Outlasts a reload, and is this window's own. */
  window: Shelf;
  /** Shared by all windows. */
  browser: Shelf;
}

/** Changing it tells the other windows that the user has signed out. */
export const signOutKey = 'grantline:signedOut';

let current: { prefix: string; storage: UserStorage } | undefined;

/** The same object for as long as the user stays. An earlier one takes no more writes, however late they come. */
export function storageOf(userId: string | undefined): UserStorage {
  const prefix = `grantline:${JSON.stringify(userId ?? null)}:`;
  if (current?.prefix === prefix) return current.storage;
  if (userId !== undefined) removeAllBut(prefix);
  const shelf = (area: () => Storage): Shelf => ({
    get: (name) => attempt(() => area().getItem(prefix + name)),
    set(name, value) {
      if (current?.storage !== storage) return;
      attempt(() => (value === null ? area().removeItem(prefix + name) : area().setItem(prefix + name, value)));
    },
  });
  const storage: UserStorage = { window: shelf(() => sessionStorage), browser: shelf(() => localStorage) };
  current = { prefix, storage };
  return storage;
}

export function forgetUser(): void {
  current = undefined;
  removeAllBut(undefined);
}

export function forgetUserEverywhere(): void {
  forgetUser();
  attempt(() => localStorage.setItem(signOutKey, String(Date.now())));
}

function removeAllBut(prefix: string | undefined): void {
  const stays = (key: string) => key === tokenKey || key === signOutKey || (prefix && key.startsWith(prefix));
  attempt(() => {
    for (const area of [sessionStorage, localStorage]) {
      for (const key of Object.keys(area)) if (key.startsWith('grantline:') && !stays(key)) area.removeItem(key);
    }
  });
}

function attempt<T>(work: () => T): T | null {
  try {
    return work();
  } catch {
    // Storage may be blocked or full. The console then starts afresh each time.
    return null;
  }
}
