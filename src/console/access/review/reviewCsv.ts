import type { Session } from '../../api/useSession.js';
import { nameOf } from '../../objects/modelObject.js';
import { loadObjectName } from '../../objects/useObjectName.js';
import type { Reason } from '../Reasons.js';
import { extentOf, hasOwnObjects, type Reached, reachedCall, type Review, reviewCall } from './review.js';

const pageSize = 100;
const header = ['User', 'Kind', 'Name', 'Model', 'Action', 'Object id', 'Object', 'Through', 'Exact'];

/** A row for each group, role and whole-model permission, and for each object that those leave open. */
export async function reviewCsv(
  { api, model: findModel }: Session,
  user: string,
  signal: AbortSignal,
): Promise<string> {
  const { groups, roles, permissions } = await api.call<Review>(reviewCall(user));
  const rows = [
    ...groups.map(({ name, through }) => ['Group', name, '', '', '', '', through.join(' > '), '']),
    ...roles.map(({ name, reasons }) => ['Role', name, '', '', '', '', chainOf(reasons), '']),
  ];
  for (const held of permissions) {
    const model = findModel(held.model);
    const row = (id: string, object: string, reasons: Reason[]) => [
      'Permission',
      held.name,
      held.model,
      held.action,
      id,
      object,
      chainOf(reasons),
      held.exact ? 'yes' : 'no',
    ];
    if (held.wholeModel || held.action === 'add') rows.push(row('', extentOf(held), held.reasons));
    for (let more = hasOwnObjects(held), after: string | undefined; more;) {
      signal.throwIfAborted();
      const page: Reached = await api.call(reachedCall(user, held, pageSize, after));
      const objects = page.permissions[0]?.objects ?? [];
      const named = objects.map(async ({ id, reasons }) => {
        const object = model?.get && (await loadObjectName(api, model, id));
        return row(id, model && object ? nameOf(model, object) : '', reasons);
      });
      rows.push(...(await Promise.all(named)));
      [more, after] = [objects.length === pageSize, objects.at(-1)?.id];
    }
  }
  const lines = [header, ...rows.map((row) => [user, ...row])].map((row) => `${row.map(cellOf).join(',')}\r\n`);
  // The mark tells a spreadsheet that this is UTF-8.
  return `\uFEFF${lines.join('')}`;
}

function chainOf(reasons: Reason[] = []): string {
  return reasons.map(({ text, because }) => (because?.length ? `${text} (${chainOf(because)})` : text)).join('; ');
}

/** A spreadsheet would run a formula, and would cut the zeros or the last digits off a number. An apostrophe stops both. */
function cellOf(text: string): string {
  const mistakable = /^\s*[=+\-@＝＋－＠]|^['\t\r\n]|^(0\d+|\d{16,}|\d+e\d+)$/i.test(text);
  return `"${mistakable ? "'" : ''}${text.replaceAll('"', '""')}"`;
}
