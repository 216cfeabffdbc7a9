import type { Change } from '../migrations/migrate.js';
import { loadProject } from './loadProject.js';
import { openProject, type ProjectFlags } from './openProject.js';

export interface MigrateFlags extends ProjectFlags {
  print?: boolean;
  allow?: string[];
}

export async function migrate(dir: string, flags: MigrateFlags): Promise<void> {
  const project = await loadProject(dir, flags);
  const opened = await openProject(project, flags, { migrate: false, migrateEntities: !flags.print });
  try {
    const { grantline } = opened;
    if (flags.print) {
      const changes = await grantline.planMigration();
      console.log(changes.length > 0 ? changes.map(asSql).join('\n\n') : '-- The database is up to date.');
    } else {
      const changes = await grantline.migrate({ allow: flags.allow });
      console.log(
        changes.map(({ description }) => `Applied: ${description}`).join('\n') || 'The database is up to date.',
      );
    }
  } finally {
    await opened.close();
  }
}

function asSql({ name, description, sql, lossy }: Change): string {
  const comment = `${description}${lossy ? ` (could lose data: ${name})` : ''}`.replaceAll(/^/gm, '-- ');
  return [comment, ...sql.map((statement) => statement.trim().replace(/;?$/, ';'))].join('\n');
}
