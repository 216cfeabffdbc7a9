import type { Judge } from '../../decisions/Judge.js';
import { noArgs } from '../../policy/Evaluator.js';
import { arrayParam, param, sql } from '../../sql/template.js';

export interface Membership {
  id: string;
  name: string;
  through: string[];
}

interface Group {
  id: string;
  name: string;
  subgroups: string[];
  direct: boolean;
}

/** The subject's groups, as far as the reader could put them together from `Group.userIds` and `Group.subgroups`. */
export async function membershipsOf(subject: Judge, reader: Judge): Promise<Membership[]> {
  const { policy } = reader.engine;
  const model = policy.builtin('Group');
  const { groupIds } = await subject.binder.facts();
  const groups = await reader.session.query<Group>(
    sql`select id, name, array(select subgroup_id::text from grantline.subgroup where group_id = g.id) as subgroups,
       exists (select from grantline.membership where group_id = g.id and user_id = ${param(subject.viewer?.id)}) as direct
     from grantline."group" g where id = any(${arrayParam(groupIds, 'uuid')}) order by name`,
  );

  async function mayRead(id: string, name: string): Promise<boolean> {
    const field = model.fields.get(name);
    const guards = (field && policy.readGuards.get(field)) ?? [];
    return !(await Promise.all(guards.map((rule) => reader.evaluator.matches(rule, [id], noArgs)))).includes(false);
  }
  async function asRead({ id, name, direct, subgroups }: Group): Promise<Group[]> {
    if (!(await reader.sees(model, [id])) || !(await mayRead(id, 'name'))) return [];
    const asserted = subject.viewer?.asserted?.groups?.includes(name) ?? false;
    const listed = (direct || asserted) && (subject === reader || (await mayRead(id, 'userIds')));
    return [{ id, name, direct: listed, subgroups: (await mayRead(id, 'subgroups')) ? subgroups : [] }];
  }

  const readable = (await Promise.all(groups.map(asRead))).flat();
  const found = new Map<string, Membership>();
  for (const { id, name, direct } of readable) if (direct) found.set(id, { id, name, through: [] });
  for (const inner of found.values()) {
    for (const { id, name, subgroups } of readable) {
      if (!found.has(id) && subgroups.includes(inner.id))
        found.set(id, { id, name, through: [...inner.through, inner.name] });
    }
  }
  return [...found.values()];
}
