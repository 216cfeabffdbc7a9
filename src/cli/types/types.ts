import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadProject, type Project } from '../loadProject.js';
import type { ProjectFlags } from '../openProject.js';
import { readText } from '../readText.js';
import { TYPES_FILE, TYPES_HEAD, typesText } from './typesText.js';

export async function types(dir: string, flags: ProjectFlags & { out?: string; check?: boolean }): Promise<void> {
  const file = flags.out ?? join(dir, TYPES_FILE);
  const text = await typesText(await loadProject(dir, flags));
  const stored = existsSync(file) ? readText(file) : '';
  if (stored === text) return console.log(`${file} is up to date.`);
  if (flags.check) throw new Error(`${file} is out of date. Run "grantline types".`);
  if (stored !== '' && !stored.startsWith(TYPES_HEAD))
    throw new Error(`${file} was not written by this command, so it was left alone.`);
  writeFileSync(file, text);
  console.log(`Wrote ${file}.`);
}

/** Keeps the file current, where the project has one. */
export async function refreshTypes(dir: string, project: Project): Promise<void> {
  const file = join(dir, TYPES_FILE);
  const stored = existsSync(file) ? readText(file) : '';
  if (!stored.startsWith(TYPES_HEAD)) return;
  const text = await typesText(project);
  if (text !== stored) writeFileSync(file, text);
}
