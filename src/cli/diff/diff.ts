import { mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { offlineBlueprint } from '../../library/checkSchema.js';
import type { Config } from '../../server/config.js';
import { loadProject, type Project } from '../loadProject.js';
import { checkOut } from './checkOut.js';
import { comparePolicies, type Version } from './comparePolicies.js';
import { countOnDatabase } from './countOnDatabase.js';
import { projectCode } from './projectCode.js';
import { markdownReport, textReport } from './report.js';

interface DiffFlags extends Pick<Config, 'identity'> {
  database?: string;
  failOn?: 'wider' | 'any';
  json?: boolean;
  markdown?: boolean;
}

/** Prints what changes between two versions of a project. One of them may be a git revision of the other's folder. */
export async function diff(oldName: string, newName: string, flags: DiffFlags): Promise<void> {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'grantline-diff-')));
  try {
    const load = async (name: string, other: string): Promise<Version & { project: Project }> => {
      const dir = !isFolder(name) && isFolder(other) ? checkOut(name, other, scratch) : name;
      try {
        const project = await loadProject(dir, flags);
        const blueprint = await offlineBlueprint({ ...project.schemaOptions, entities: project.entities });
        return { project, blueprint, code: await projectCode(dir, project) };
      } catch (cause) {
        throw new Error(`In ${name}: ${(cause as Error).message}`, { cause });
      }
    };
    const [old, next] = [await load(oldName, newName), await load(newName, oldName)];
    const changes = comparePolicies(old, next);
    if (flags.database !== undefined) await countOnDatabase(flags.database, old.project, next.project, changes);
    if (flags.json) console.log(JSON.stringify({ changes }, undefined, 2));
    else console.log((flags.markdown ? markdownReport : textReport)(changes));
    const fails = changes.some(({ direction }) => flags.failOn === 'any' || direction !== 'narrower');
    if (flags.failOn && fails) process.exitCode = 1;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function isFolder(name: string): boolean {
  return statSync(name, { throwIfNoEntry: false })?.isDirectory() === true;
}
