import { whileDeciding } from '../../database/statementWatch.js';
import type { Judge } from '../../decisions/Judge.js';
import type { Key } from '../../model/model.js';
import type { Permission } from '../../policy/permission.js';
import type { Call } from '../execution/Resolve.js';
import { verdictsOn } from './grounds.js';

/** Notes which rule decides a generated mutation. A fault here is left for the write itself to run into. */
export async function traceWrite(
  { operation, step }: Call,
  judge: Judge,
  permission: Permission,
  key: Key,
): Promise<void> {
  if (!step || !operation.trace?.detailed) return;
  step.verdicts = await whileDeciding(() => verdictsOn(judge, permission, key)).catch(() => undefined);
}
