import type { Judge } from '../decisions/Judge.js';
import { param, sql } from '../sql/template.js';
import { applying } from '../writes/RowChange.js';
import { write } from '../writes/pipeline.js';
import { writeGrants } from './audit.js';
import { builtinChange, builtinId } from './decisions.js';
import { lockGrants, readGrants } from './storedGrants.js';

/** Returns once no write that rests on the grant is still under way. */
export async function revoke(outer: Judge, givenId: string): Promise<void> {
  const id = builtinId(outer, 'Grant', givenId);
  const [stored] = await readGrants(outer, [id]);
  const prepare = async (judge: Judge) => {
    await lockGrants(judge, [id]);
    const statement = sql`delete from grantline."grant" g where id = ${param(id, 'uuid')}`;
    return { apply: applying([], () => writeGrants(judge, statement, param('grant.revoke'))) };
  };
  await write(outer, {
    ...builtinChange(outer, 'Grant', 'delete', id),
    takesAway: stored ?? {},
    prepare,
  });
}
