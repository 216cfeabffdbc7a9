import type { Judge } from '../Judge.js';
import { param } from '../sql.js';
import { writeGrants } from './audit.js';
import { builtinId, builtinPermission, takingAway } from './decisions.js';
import { lockGrants, readGrants } from './storedGrants.js';

/** Returns once no write that rests on the grant is still under way. */
export async function revoke(outer: Judge, givenId: string): Promise<void> {
  const id = builtinId(outer, 'Grant', givenId);
  const [stored] = await readGrants(outer, [id]);
  const permission = builtinPermission(outer, 'Grant', 'delete');
  await takingAway(outer, { permission, id, userId: stored?.userId }, async (judge) => {
    await lockGrants(judge, [id]);
    await writeGrants(judge, `delete from grantline."grant" g where id = ${param(id, 'uuid')}`, param('grant.revoke'));
  });
}
