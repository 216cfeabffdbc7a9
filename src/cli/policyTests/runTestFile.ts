import { dirname, isAbsolute, join } from 'node:path';
import { embeddedEntityTables } from '../../database/embedded/embeddedEntityTables.js';
import { openDatabase } from '../../database/openDatabase.js';
import { Session } from '../../database/Session.js';
import { Judge } from '../../decisions/Judge.js';
import { blueprintIn, createGrantline } from '../../library/createGrantline.js';
import { trustedViewer } from '../../policy/viewer.js';
import type { Config } from '../../server/config.js';
import { loadProject } from '../loadProject.js';
import { readText } from '../readText.js';
import { addGrants } from './addGrants.js';
import { addGroups, addRoles, addUsers } from './addHolders.js';
import { addObjects } from './addObjects.js';
import type { Coverage } from './Coverage.js';
import { Entry } from './Entry.js';
import { Fixtures } from './Fixtures.js';
import { runTest, type TestResult } from './runTest.js';
import { stageOptions } from './Stage.js';

/** Stores a file's fixtures in a database in memory, and runs its tests. */
export async function* runTestFile(
  file: string,
  flags: Pick<Config, 'identity'>,
  coverage?: Coverage,
): AsyncGenerator<TestResult> {
  const root = Entry.read(file);
  const given = root.fields('project', 'sql', 'users', 'groups', 'roles', 'objects', 'grants', 'tests');
  const tests = given.tests?.value ? given.tests.items() : [];
  if (tests.length === 0) throw root.mistake('There are no tests. List them under "tests".');
  const beside = (path: string) => (isAbsolute(path) ? path : join(dirname(file), path));
  const dir = beside(given.project?.text() ?? '.');
  const { schemaOptions, entities, config } = await loadProject(dir, flags);

  const { orm, close } = await openDatabase({ entities, ormOptions: config.ormOptions });
  try {
    // A file of SQL stands for the project's own migrations.
    if (!given.sql && entities.length > 0) await embeddedEntityTables(orm);
    for (const entry of given.sql?.items() ?? []) {
      try {
        await orm.em.getConnection().executeDump(readText(beside(entry.text())));
      } catch (error) {
        throw entry.mistake((error as Error).message);
      }
    }
    const grantline = await createGrantline({ ...schemaOptions, ...stageOptions, orm, limits: config.limits });
    const blueprint = blueprintIn(grantline);
    const { engine } = blueprint;
    const trusted = new Judge(engine, new Session(orm.em.fork()), trustedViewer);
    const fixtures = new Fixtures(engine.policy);
    await addUsers(trusted, fixtures, given.users);
    await addGroups(trusted, fixtures, given.groups);
    await addRoles(trusted, given.roles);
    await addObjects(trusted, fixtures, given.objects);
    await addGrants(trusted, fixtures, given.grants);
    engine.witness = coverage?.witnessFor(dir, blueprint);
    for (const test of tests) yield await runTest({ grantline, trusted, fixtures }, test);
  } finally {
    await close();
  }
}
