import { tokenKey } from '../api/tokenStorage.js';

type Job = 'docs' | 'id' | 'edit' | 'editInNewWindow';

export const bookmarklets: { job: Job; title: string; text: string }[] = [
  { job: 'docs', title: 'Documentation for this page', text: 'Opens the docs of the resolver that served the page.' },
  { job: 'id', title: 'Show object ID', text: 'Shows the type and id of the object that the page is about.' },
  { job: 'edit', title: 'Edit this object', text: 'Opens that object’s form in this window.' },
  { job: 'editInNewWindow', title: 'Edit this object (new window)', text: 'Opens the form and keeps the page.' },
];

export function bookmarkletUrl(job: Job, consoleUrl: string): string {
  const args = [job, consoleUrl, tokenKey].map((value) => JSON.stringify(value));
  return `javascript:${encodeURIComponent(`void (${run.toString()})(${args.join()})`)}`;
}

/** Runs as text on another page, so it may use nothing outside itself. It talks to that page's own origin only. */
async function run(job: Job, consoleUrl: string, key: string): Promise<void> {
  try {
    const token = localStorage.getItem(key);
    const { headers } = await fetch(location.href, {
      // Only a response that was really served can name its object.
      method: job === 'docs' ? 'HEAD' : 'GET',
      mode: 'same-origin',
      cache: 'no-store',
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    const [view, type, id] = ['x-view', 'x-object-type', 'x-object-id'].map((name) =>
      decodeURIComponent(headers.get(name) ?? ''),
    );
    const to = (...path: string[]) => `${consoleUrl}#/${path.map(encodeURIComponent).join('/')}`;
    const hint = 'The headers are sent to staff and internal addresses only.';
    if (job === 'docs')
      return view ? location.assign(to('docs', 'resolvers', view)) : alert(`This page names no view. ${hint}`);
    if (!type || !id) return alert(`This page names no object. ${hint}`);
    if (job === 'id') prompt(`The id of this ${type}`, id);
    else if (job === 'edit') location.assign(to('objects', type, id, 'change'));
    else open(to('objects', type, id, 'change'), '_blank', 'noopener');
  } catch (error) {
    alert(`The headers of this page could not be read. ${String(error)}`);
  }
}
