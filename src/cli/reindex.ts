import { Session } from '../database/Session.js';
import { engineOf } from '../library/createGrantline.js';
import { readSortCopies } from '../migrations/readSortCopies.js';
import { isBuilt, isStoredAs, mendInBatches, wantedCopies } from '../migrations/sortCopyChanges.js';
import { SortCopySql } from '../migrations/sortCopySql.js';
import { sql } from '../sql/template.js';
import { loadProject } from './loadProject.js';
import { openProject, type ProjectFlags } from './openProject.js';

export interface ReindexFlags extends ProjectFlags {
  check?: boolean;
}

/** Compares each grant index with the objects, and mends it unless `check` is set. */
export async function reindex(dir: string, flags: ReindexFlags): Promise<void> {
  const opened = await openProject(await loadProject(dir, flags), flags, { migrate: false });
  try {
    const session = new Session(opened.orm.em.fork());
    const wanted = wantedCopies(engineOf(opened.grantline).storage.models);
    const stored = await readSortCopies(session);
    if (wanted.length === 0) console.log('No model has a grant index.');
    for (const each of wanted) {
      const found = stored.find((it) => isStoredAs(each, it));
      const statements = new SortCopySql(each.model, each.copy);
      let outcome = 'missing or unfinished. "grantline migrate" builds it.';
      let sound = false;
      if (isBuilt(found)) {
        const wrong = await opened.untimed(() => (flags.check ? countWrong : mendInBatches)(session, statements));
        outcome = wrong === 0 ? 'right.' : `${wrong} out of place${flags.check ? '' : ', now put right'}.`;
        sound = wrong === 0 || !flags.check;
      }
      console.log(`Grants on ${each.model.name}: ${outcome}`);
      if (!sound) process.exitCode = 1;
    }
  } finally {
    await opened.close();
  }
}

async function countWrong(session: Session, statements: SortCopySql): Promise<number> {
  const [found] = await session.query<{ count: number }>(
    sql`select count(*)::float8 from (${statements.wrong()}) wrong`,
  );
  return found?.count ?? 0;
}
