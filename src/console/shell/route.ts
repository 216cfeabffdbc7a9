import { useSyncExternalStore } from 'react';

// Routes live in the fragment, so that the app need not know its mount path and links survive a reload.

export interface Route {
  path: string[];
  params: URLSearchParams;
}

export function href(...path: string[]): string {
  return `#/${path.map(encodeURIComponent).join('/')}`;
}

export function navigate(to: string): void {
  location.hash = to;
}

/** Changes parameters without adding to the history. An empty value removes one. */
export function setParams(changes: Record<string, string | null>): void {
  const { path, params } = parse(location.hash);
  for (const [name, value] of Object.entries(changes)) {
    if (value) params.set(name, value);
    else params.delete(name);
  }
  history.replaceState(null, '', href(...path) + (params.size > 0 ? `?${params}` : ''));
  // At once, or a text box that is bound to a parameter would lose its caret.
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useRoute(): Route {
  return parse(useSyncExternalStore(subscribe, () => location.hash));
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}

function parse(hash: string): Route {
  const [path = '', ...query] = hash.replace(/^#\/?/, '').split('?');
  return { path: path.split('/').map(decode), params: new URLSearchParams(query.join('?')) };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
