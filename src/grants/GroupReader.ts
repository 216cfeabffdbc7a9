import { Batches } from '../base/Batches.js';
import { badInput, GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { arrayParam, sql } from '../sql/template.js';
import { checkedUserId } from './holders.js';

interface MemberPage {
  groupId: string;
  size: number;
  after: string;
}

/** Reads for the computed fields of grants and groups, with one statement for all the objects of a list. */
export class GroupReader {
  readonly #names = new Batches<null, string, string | null>(async (_, grantIds) => {
    const rows = await this.judge.session.query<{ id: string; name: string }>(
      sql`select g.id, holder.name from grantline."grant" g join grantline."group" holder on holder.id = g.group_id
       where g.id = any(${arrayParam(grantIds, 'uuid')})`,
    );
    const names = new Map(rows.map(({ id, name }) => [id, name]));
    return grantIds.map((id) => names.get(id) ?? null);
  });

  readonly #members = new Batches<null, MemberPage, string[]>(async (_, pages) => {
    const column = (name: keyof MemberPage, type: string) =>
      arrayParam(
        pages.map((page) => String(page[name])),
        type,
      );
    const rows = await this.judge.session.query<{ ids: string[] }>(
      sql`select array(
         select user_id from grantline.membership where group_id = p.id and user_id > p.after order by user_id limit p.size
       ) as ids
       from unnest(${column('groupId', 'uuid')}, ${column('after', 'text')}, ${column('size', 'int')})
         with ordinality as p(id, after, size, n) order by n`,
    );
    return rows.map(({ ids }) => ids);
  });

  constructor(private readonly judge: Judge) {}

  nameOfHolder(grantId: string): Promise<string | null> {
    return this.#names.load(null, grantId);
  }

  async userIds(groupId: string, { first, after }: { first?: number | null; after?: string | null }) {
    const { pageSize } = this.judge.engine.limits;
    const tooMany = `A page may have at most ${pageSize} members. Page with "first" and "after".`;
    if ((first ?? 0) < 0) throw badInput('"first" must not be negative.', 'first');
    if ((first ?? 0) > pageSize) throw new GrantlineError('LIMIT_EXCEEDED', tooMany);
    const start = after ? checkedUserId(this.judge, after, 'after') : '';
    const ids = await this.#members.load(null, { groupId, size: first ?? pageSize + 1, after: start });
    if (ids.length > pageSize) throw new GrantlineError('LIMIT_EXCEEDED', tooMany);
    return ids;
  }
}
