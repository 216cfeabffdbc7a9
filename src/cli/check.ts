import { printSchema } from 'graphql';
import { checkSchema } from '../server/checkSchema.js';
import { loadProject } from './loadProject.js';
import type { ProjectFlags } from './openProject.js';

/** Runs the start-up checks that need no database, and prints who may do what. */
export async function check(dir: string, flags: ProjectFlags): Promise<void> {
  const { permissions } = await checkProject(dir, flags);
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
}

export async function schema(dir: string, flags: ProjectFlags): Promise<void> {
  console.log(printSchema((await checkProject(dir, flags)).schema));
}

async function checkProject(dir: string, flags: ProjectFlags): ReturnType<typeof checkSchema> {
  const { schemaOptions, entities } = await loadProject(dir, flags);
  return checkSchema({ ...schemaOptions, entities });
}
