import type { Session } from '../database/Session.js';
import type { Facts } from '../policy/facts.js';
import type { Policy } from '../policy/Policy.js';
import type { Viewer } from '../policy/viewer.js';
import { arrayParam, param, sql } from '../sql/template.js';

interface Fact {
  kind: 'group' | 'role' | 'permission';
  value: string;
  /** Set where it comes from a role that was granted for one model. */
  only_model: string | null;
}

/** With `until`, only grants that last that long count. */
export async function loadFacts(session: Session, policy: Policy, viewer: Viewer, until?: string): Promise<Facts> {
  const rows = await session.query<Fact>(
    sql`select kind, value, only_model from grantline.facts_of(${param(viewer.id)}, ${param(until, 'timestamptz')})`,
    'function',
  );
  return toFacts(policy, rows);
}

/** The facts of several users, in their order, with one statement. */
export async function loadFactsOfMany(session: Session, policy: Policy, viewers: readonly Viewer[]): Promise<Facts[]> {
  const rows = await session.query<Fact & { n: number }>(
    sql`select n::int, kind, value, only_model
     from unnest(${arrayParam(viewers.map(({ id }) => id))}) with ordinality u(id, n), grantline.facts_of(u.id, null)`,
  );
  const byViewer = viewers.map((): Fact[] => []);
  for (const row of rows) byViewer[row.n - 1]?.push(row);
  return byViewer.map((own) => toFacts(policy, own));
}

function toFacts(policy: Policy, rows: readonly Fact[]): Facts {
  const facts = { groupIds: [] as string[], roles: new Set<string>(), permissions: new Set<string>() };
  for (const { kind, value, only_model: onlyModel } of rows) {
    if (kind === 'group') facts.groupIds.push(value);
    else if (kind === 'role' && onlyModel === null) facts.roles.add(value);
    else if (kind === 'permission') {
      // A stored name may have left the schema.
      const model = policy.permissions.get(value)?.model;
      if (model && (onlyModel === null || model.label === onlyModel)) {
        facts.permissions.add(value);
      }
    }
  }
  return facts;
}
