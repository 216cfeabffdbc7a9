import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { DefaultLogger } from '@mikro-orm/postgresql';
import { createGrantline, openDatabase } from '../../dist/index.js';
import { pathOf } from './startProcess.js';

// Grantline's schema belongs to the graphql package of the project, which is not the copy the peers share.
const { execute, parse } = createRequire(pathOf('../package.json'))('graphql');

/** Grantline as a library in this process, with a count of the statements that it sends. */
export async function openGrantline(
  url,
  typeDefs = readFileSync(pathOf('project/schema.graphql'), 'utf8'),
  { poolSize, ...options } = {},
) {
  let statements = 0;
  class CountingLogger extends DefaultLogger {
    logQuery() {
      statements++;
    }
  }
  const database = await openDatabase({
    url,
    poolSize,
    ormOptions: { loggerFactory: (given) => new CountingLogger(given) },
  });
  const grantline = await createGrantline({
    orm: database.orm,
    typeDefs,
    authenticate: (_, { caller }) => caller,
    onWarning() {},
    ...options,
  });
  return {
    grantline,
    orm: database.orm,
    async run(caller, query, variableValues) {
      const document = parse(query);
      const contextValue = await grantline.attach({ caller }, { headers: new Headers() }, document);
      return execute({ schema: grantline.schema, document, contextValue, variableValues });
    },
    async measure(work) {
      const [before, started] = [statements, performance.now()];
      const result = await work();
      return { result, statements: statements - before, ms: performance.now() - started };
    },
    [Symbol.asyncDispose]: () => database.close(),
  };
}
