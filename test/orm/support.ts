import { Source } from 'graphql';
import { createGrantline } from 'grantline';
import { root } from '../support/app.js';

/** A rule that lets every signed-in viewer do everything. */
export const open = '@allow(actions: ["*"])';

/** Starts once more on a database that is open already. Every caller is a superuser. */
export function restart(orm, sdl, options = {}) {
  return createGrantline({ orm, typeDefs: new Source(sdl, 'schema.graphql'), authenticate: () => root, ...options });
}

/** The lines of the error that stops start-up, each as `file:line: message`. */
export async function problemsOf(starting: Promise<unknown>): Promise<string[]> {
  const error = await starting.then(
    () => new Error('It started.'),
    (thrown) => thrown,
  );
  if (!error.problems) throw error;
  return error.problems.map(({ source, message }) => `${source}: ${message}`);
}
