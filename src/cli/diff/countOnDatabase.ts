import { SchemaError } from '../../base/problems.js';
import { openDatabase, type Database } from '../../database/openDatabase.js';
import { Session } from '../../database/Session.js';
import { blueprintOf } from '../../library/blueprintOf.js';
import { openStorage } from '../../orm/openStorage.js';
import type { Project } from '../loadProject.js';
import type { Change } from './Change.js';
import { countChanges } from './countChanges.js';

const BAR_WIDTH = 30;

/** Adds to each change who gains and loses what on a server's data. It migrates nothing and writes nothing. */
export async function countOnDatabase(url: string, old: Project, next: Project, changes: Change[]): Promise<void> {
  const opened: Database[] = [];
  // Each version has its own entities, and so its own ORM.
  async function open({ schemaOptions, entities, config }: Project) {
    const database = await openDatabase({ url, entities, ormOptions: config.ormOptions });
    opened.push(database);
    const { orm } = database;
    const options = { ...schemaOptions, findViewer: config.findViewer };
    const { engine } = await blueprintOf(options, (...read) => openStorage(orm, ...read));
    return { engine, session: new Session(orm.em.fork()) };
  }
  try {
    await countChanges(await open(old), await open(next), changes, showProgress);
  } catch (error) {
    if (!(error instanceof SchemaError)) throw error;
    for (const change of changes) change.uncounted = [`The database does not fit both versions. ${error.message}`];
  } finally {
    for (const database of opened) await database.close();
  }
}

function showProgress(done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
  process.stderr.write(done < total ? `\rCounting [${bar}] ${done}/${total}` : '\r\u001B[K');
}
