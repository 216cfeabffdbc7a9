import type { Facts } from '../policy/facts.js';
import type { Policy } from '../policy/Policy.js';
import type { Viewer } from '../policy/viewer.js';
import type { Session } from './Session.js';
import { param } from './sql.js';

interface Fact {
  kind: 'group' | 'role' | 'permission';
  value: string;
  /** Set where it comes from a role that was granted for one model. */
  only_model: string | null;
}

/** With `until`, only grants that last that long count. */
export async function loadFacts(session: Session, policy: Policy, viewer: Viewer, until?: string): Promise<Facts> {
  const rows = await session.query<Fact>(
    `select kind, value, only_model from grantline.facts_of(${param(viewer.id)}, ${param(until, 'timestamptz')})`,
  );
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
