import type { Judge } from '../decisions/Judge.js';
import type { Holder } from '../policy/condition.js';
import { arrayParam, param, sql } from '../sql/template.js';
import { reason, type Reason } from './Decision.js';

interface Membership {
  id: string;
  name: string;
  next: string[];
}

/** For the role that was looked for: the permission that makes it so, or '' where its name does. */
export type RoleGoal = (role: { name: string; permissions: string[] }) => string | undefined;

/** From the group of a grant down to the user. Whoever may view a grant knows its group's name, but not its members. */
export async function groupChain(
  reader: Judge,
  { userId, groupIds }: Pick<Holder, 'userId'> & { groupIds: readonly string[] },
  groupId: string,
  asserted: readonly string[] = [],
): Promise<Reason[]> {
  const groups = await reader.session.query<Membership & { direct: boolean }>(
    sql`select id, name,
       array(select subgroup_id::text from grantline.subgroup where group_id = g.id order by 1) as next,
       exists (select from grantline.membership where group_id = g.id and user_id = ${param(userId)}) as direct
     from grantline."group" g where id = any(${arrayParam(groupIds, 'uuid')})`,
  );
  const seen = await Promise.all(groups.map(({ id }) => reader.sees(reader.engine.policy.builtin('Group'), [id])));
  const viewable = groups.filter((_, index) => seen[index]);
  const path =
    shortestPath(viewable, groupId, ({ direct, name }) => direct || asserted.includes(name)) ??
    groups.filter(({ id }) => id === groupId);
  return nest('GROUP', path, (group, next) =>
    next ? `The group "${group.name}" holds the group "${next.name}"` : `The user is in the group "${group.name}"`,
  );
}

/** From the role of a grant, through the roles that it includes, to the one that matters. */
export async function roleChain(reader: Judge, roleId: string, goal: RoleGoal): Promise<Reason[]> {
  const roles = await reader.session.query<Membership & { permissions: string[] }>(
    sql`with recursive held(id) as (
       select ${param(roleId, 'uuid')} union select included_id from grantline.included_role join held on role_id = held.id
     )
     select id, name, permissions,
       array(select included_id::text from grantline.included_role where role_id = id order by 1) as next
     from grantline.role join held using (id)`,
  );
  const seen = await Promise.all(roles.map(({ id }) => reader.sees(reader.engine.policy.builtin('Role'), [id])));
  const viewable = roles.filter((_, index) => seen[index]);
  const path = shortestPath(viewable, roleId, (role) => goal(role) !== undefined) ?? [];
  return nest('ROLE', path, (role, next) => {
    if (next) return `The role "${role.name}" includes the role "${next.name}"`;
    return goal(role) ? `The role "${role.name}" has "${goal(role)}"` : `It gives the role "${role.name}"`;
  });
}

function shortestPath<T extends Membership>(
  steps: readonly T[],
  from: string,
  isEnd: (step: T) => boolean,
): T[] | undefined {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const paths = new Map<string, T[]>([[from, []]]);
  for (const [id, before] of paths) {
    const step = byId.get(id);
    if (!step) continue;
    if (isEnd(step)) return [...before, step];
    for (const next of step.next) if (!paths.has(next)) paths.set(next, [...before, step]);
  }
  return undefined;
}

function nest<T>(kind: 'GROUP' | 'ROLE', path: readonly T[], text: (step: T, next?: T) => string): Reason[] {
  return path.reduceRight<Reason[]>((rest, step, index) => [reason(kind, true, text(step, path[index + 1]), rest)], []);
}
