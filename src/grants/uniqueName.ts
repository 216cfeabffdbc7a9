import { GrantlineError } from '../base/errors.js';
import { sqlState } from '../database/databaseErrors.js';

/** Says which field is at fault when a write meets a unique constraint. */
export async function uniqueName<T>(write: Promise<T>, noun: string, field = 'name'): Promise<T> {
  try {
    return await write;
  } catch (cause) {
    if (sqlState(cause) !== '23505') throw cause;
    throw new GrantlineError('CONFLICT', `There is ${noun} with this ${field} already.`, { field, cause });
  }
}
