import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { embeddedToServer } from '../migrations/embeddedToServer.js';
import { loadProject } from './loadProject.js';
import { openProject, type ProjectFlags } from './openProject.js';

export interface MoveFlags extends Pick<ProjectFlags, 'identity'> {
  data: string;
  to: string;
}

export async function move(dir: string, flags: MoveFlags): Promise<void> {
  const { data, to } = flags;
  if (!existsSync(join(data, 'postgres'))) throw new Error(`There is no embedded database in "${data}".`);
  // Both sides are migrated as they open, so their tables agree.
  const project = await loadProject(dir, flags);
  const embedded = await openProject(project, { data });
  try {
    const server = await openProject(project, { database: to });
    try {
      const rows = await embeddedToServer(embedded.orm.em.fork(), server.orm.em.fork());
      console.log(`Copied ${rows} rows to the server. The embedded database in ${data} keeps its copy.`);
    } finally {
      await server.close();
    }
  } finally {
    await embedded.close();
  }
}
