import type { Storage } from '@graphiql/toolkit';

/** Apart from any GraphiQL that the host app serves on the same origin. */
const prefix = 'grantline:';

function attempt<T>(work: () => T): T | null {
  try {
    return work();
  } catch {
    // Storage may be blocked or full. The playground then starts afresh each time.
    return null;
  }
}

function read(key: string): string | null {
  const part = /^graphiql:(query|variables)$/.exec(key)?.[1];
  if (!part) return localStorage.getItem(prefix + key);
  // GraphiQL stores these only after an edit, and opens an empty tab whenever they differ from the active one.
  const { tabs, activeTabIndex } = JSON.parse(read('graphiql:tabState') ?? '{}');
  return tabs?.[activeTabIndex]?.[part] ?? null;
}

/** Headers often hold credentials, and the history would keep them whatever `shouldPersistHeaders` says. */
function withoutHeaders(key: string, value: string): string {
  if (!/^graphiql:(queries|favorites)$/.test(key)) return value;
  return JSON.stringify(JSON.parse(value), (name, item: unknown) => (name === 'headers' ? undefined : item));
}

export const playgroundStorage: Storage = {
  getItem: (key) => attempt(() => read(key)),
  setItem: (key, value) => attempt(() => localStorage.setItem(prefix + key, withoutHeaders(key, value))),
  removeItem: (key) => attempt(() => localStorage.removeItem(prefix + key)),
  clear() {},
  length: 0,
};
