import type { Session } from '../database/Session.js';
import type { Facts } from '../policy/facts.js';
import type { Policy } from '../policy/Policy.js';
import type { Asserted, Viewer } from '../policy/viewer.js';
import { inForceSql } from '../sql/grantedSql.js';
import { arrayParam, param, sql, type Sql } from '../sql/template.js';

export interface Fact {
  kind: 'group' | 'role' | 'permission';
  value: string;
  /** Set where it comes from a role that was granted for one model. */
  only_model: string | null;
}

/** With `until`, only grants that last that long count, and so it is with what the identity asserts. */
export async function loadFacts(session: Session, policy: Policy, viewer: Viewer, until?: string): Promise<Facts> {
  const lasting = param(until, 'timestamptz');
  const stored = sql`select kind, value, only_model from grantline.facts_of(${param(viewer.id)}, ${lasting})`;
  const { roles = [], groups = [] } = (lasts(viewer.asserted, until) && viewer.asserted) || {};
  if (roles.length + groups.length === 0) return toFacts(policy, await session.query<Fact>(stored, 'function'));
  const asserted = assertedFactsSql(arrayParam(roles), arrayParam(groups), until);
  return toFacts(policy, await session.query<Fact>(sql`${stored} union (${asserted})`));
}

/** The facts of several users, in their order, with one statement. */
export async function loadFactsOfMany(session: Session, policy: Policy, viewers: readonly Viewer[]): Promise<Facts[]> {
  const users = viewers.map(({ id, asserted }, n) => ({ n, id, roles: asserted?.roles, groups: asserted?.groups }));
  const asserted = viewers.some((viewer) => viewer.asserted)
    ? sql`union (${assertedFactsSql('u.roles', 'u.groups')})`
    : '';
  const rows = await session.query<Fact & { n: number }>(
    sql`select n, fact.* from json_to_recordset(${param(JSON.stringify(users), 'json')})
       as u(n int, id text, roles text[], groups text[]),
       lateral (select * from grantline.facts_of(u.id, null) ${asserted}) fact`,
  );
  const byViewer = viewers.map((): Fact[] => []);
  for (const row of rows) byViewer[row.n]?.push(row);
  return byViewer.map((own) => toFacts(policy, own));
}

/** The facts of a user who is in just these groups. */
export async function loadFactsIn(session: Session, policy: Policy, viewer: Viewer, groupIds: readonly string[]) {
  const memberOf = sql`select unnest(${arrayParam(groupIds, 'uuid')})`;
  const roles = arrayParam(viewer.asserted?.roles ?? []);
  return toFacts(policy, await session.query<Fact>(factsSql(memberOf, roles, sql`user_id = ${param(viewer.id)}`)));
}

function lasts(asserted: Asserted | undefined, until: string | undefined): boolean {
  // "infinity" parses to NaN, which no time reaches.
  return until === undefined || Number(asserted?.until) >= Date.parse(until);
}

/** What `facts_of` finds from a user's id, found from the names of roles and groups. A role need not be stored. */
function assertedFactsSql(roles: Sql, groups: Sql, until?: string): Sql {
  const memberOf = sql`select id from grantline."group" where name = any(${groups})
    union select group_id from grantline.subgroup join member_of on subgroup_id = id`;
  return factsSql(memberOf, roles, 'false', until);
}

/** `isOwn` tells the grants that count beside those of the groups. */
function factsSql(memberOf: Sql, roles: Sql, isOwn: Sql, until?: string): Sql {
  return sql`with recursive member_of(id) as (${memberOf}), held as (
      select permission, role_id, model from only grantline."grant" g
      where (${isOwn} or group_id = any(array(select id from member_of))) and object_id is null and ${inForceSql('g', until)}
      union all select null, id, null from grantline.role where name = any(${roles})
    ), held_role(id, model) as (
      select role_id, model from held where role_id is not null
      union select included_id, model from grantline.included_role join held_role on role_id = id
    )
    select 'group', id::text, null from member_of
    union all select 'permission', permission, null from held where permission is not null
    union all select 'role', unnest(${roles}), null
    union all select 'role', name, model from held_role join grantline.role using (id)
    union all select 'permission', unnest(permissions), model from held_role join grantline.role using (id)`;
}

export function toFacts(policy: Policy, rows: readonly Fact[]): Facts {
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
