import type { MikroORM } from '@mikro-orm/postgresql';
import { Session } from '../database/Session.js';
import type { Engine } from '../decisions/Engine.js';
import { sortCopyOf } from '../sql/sortCopy.js';
import { tableLabel } from '../sql/tableNames.js';
import { markConversions } from './markConversions.js';
import { missingIndexes } from './missingIndexes.js';
import { readSortCopies } from './readSortCopies.js';
import { isStoredAs } from './sortCopyChanges.js';

/** Sets `indexed` on the models whose tables are known to have every index that lists and rules walk, and `sortCopy`. */
export async function markIndexed(orm: MikroORM, engine: Engine): Promise<void> {
  const { models } = engine.storage;
  const names = new Set((await missingIndexes(orm, engine)).map(({ model }) => model));
  const lacking = new Set(models.filter(({ name }) => names.has(name)).map(({ table }) => tableLabel(table)));
  const copies = (await readSortCopies(new Session(orm.em.fork()))).filter(({ kept, complete }) => kept && complete);
  await markConversions(new Session(orm.em.fork()), models);
  for (const model of models) {
    const copy = sortCopyOf(model);
    model.sortCopy = copy && copies.some((stored) => isStoredAs({ model, copy }, stored)) ? copy : undefined;
    // No index leads from an object to the text that names it in a grant.
    const checked = model.exposed && !model.isView && (model.proxyFor ?? model).builtin !== 'Grant';
    model.indexed = checked && !lacking.has(tableLabel(model.table));
  }
}
