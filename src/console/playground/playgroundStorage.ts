import type { Storage } from '@graphiql/toolkit';
import type { UserStorage } from '../api/userStorage.js';
import type { Editors } from './editors.js';

const tabsKey = 'graphiql:tabState';
const historyKeys = /^graphiql:(queries|favorites)$/;

/** Each window has its own tabs. A new one starts with those that were changed last. */
export function saveTabs(storage: UserStorage, state: Pick<Editors, 'tabs' | 'activeTabIndex'>): void {
  // Headers often hold credentials.
  const tabs = state.tabs.map((tab) => ({ ...tab, hash: null, headers: null, response: null }));
  for (const shelf of [storage.window, storage.browser]) shelf.set(tabsKey, JSON.stringify({ ...state, tabs }));
}

/** GraphiQL may write only its history. It would write the tabs after a delay, which a link or a reload cuts short. */
export function playgroundStorage({ window, browser }: UserStorage): Storage {
  function getItem(key: string): string | null {
    const part = /^graphiql:(query|variables)$/.exec(key)?.[1];
    if (!part) return window.get(key) ?? browser.get(key);
    // GraphiQL opens an empty tab whenever these differ from the active one's.
    const { tabs, activeTabIndex } = JSON.parse(getItem(tabsKey) ?? '{}');
    return tabs?.[activeTabIndex]?.[part] ?? null;
  }
  const setItem = (key: string, value: string | null) => void (historyKeys.test(key) && browser.set(key, value));
  return { getItem, setItem, removeItem: (key) => setItem(key, null), clear() {}, length: 0 };
}
