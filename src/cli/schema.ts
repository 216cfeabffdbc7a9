import { printSchema } from 'graphql';
import { checkSchema } from '../library/checkSchema.js';
import { loadProject } from './loadProject.js';
import type { ProjectFlags } from './openProject.js';

export async function schema(dir: string, flags: ProjectFlags): Promise<void> {
  const { schemaOptions, entities } = await loadProject(dir, flags);
  console.log(printSchema((await checkSchema({ ...schemaOptions, entities })).schema));
}
