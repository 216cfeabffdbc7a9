import { problemText } from '../base/problems.js';
import { checkSchema } from '../library/checkSchema.js';
import { loadProject, type Project } from './loadProject.js';
import { openProject, type ProjectFlags } from './openProject.js';

/** Runs the start-up checks and prints who may do what. It opens a database only when the flag names one. */
export async function check(dir: string, flags: ProjectFlags): Promise<void> {
  const project = await loadProject(dir, flags);
  const { permissions, warnings } = await checkSchema({ ...project.schemaOptions, entities: project.entities });
  const advice = flags.database === undefined ? [] : await databaseAdvice(project, flags);

  const width = Math.max(...permissions.map(({ permission }) => permission.length));
  const models = new Set(permissions.map(({ model }) => model));
  for (const model of models) {
    const rows = permissions
      .filter((entry) => entry.model === model)
      .flatMap(({ permission, rules }) =>
        (rules.length > 0 ? rules : ['Only by grant.']).map(
          (rule, i) => `  ${(i === 0 ? permission : '').padEnd(width)}  ${rule}`,
        ),
      );
    console.log([model, ...rows, ''].join('\n'));
  }
  console.log(`No problems in ${models.size} models. Grants add to these rules, and a superuser may do everything.`);
  for (const warning of warnings) console.log(`\nWarning: ${problemText(warning)}`);
  for (const paragraph of advice) console.log(`\n${paragraph}`);
}

async function databaseAdvice(project: Project, flags: ProjectFlags): Promise<string[]> {
  const { grantline, close } = await openProject(project, flags, { migrate: false });
  try {
    const changes = (await grantline.planMigration()).map(
      ({ name, description, lossy }) => `${description}${lossy ? ` (needs --allow ${name})` : ''}`,
    );
    const indexes = (await grantline.missingIndexes()).map(
      ({ model, sql }) => `${sql.replace(/;?$/, ';')} -- ${model}`,
    );
    const section = (title: string, lines: string[], otherwise: string) =>
      lines.length > 0 ? [title, ...lines].join('\n  ') : otherwise;
    return [
      section('"grantline migrate" has these changes to make:', changes, 'The database is up to date.'),
      section(
        'Rules and ordering lack these indexes, on tables that are yours to alter:',
        indexes,
        'No index is missing.',
      ),
    ];
  } finally {
    await close();
  }
}
