import { ApolloServer, HeaderMap } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { Source } from 'graphql';
import { createGrantline } from 'grantline';
import { testDatabase } from './database.js';

export const root = { id: 'root', superuser: true };
export const staff = { id: 'staff', staff: true };

/**
 * Serves a schema through Apollo Server on a fresh database. A viewer is an id, a viewer object or null. With
 * `accounts: true` it is a token instead. `before` is SQL that runs ahead of start-up, for tables that exist already.
 * `planned` executes queries as `grantline serve` does.
 */
export async function startApp(sdl, { entities, ormOptions, before, planned, poolSize, ...options } = {}) {
  const statements = [];
  const logged = [];
  const logger = { log() {}, warn() {}, error() {}, setDebugMode() {}, isEnabled: () => false };
  const database = await testDatabase({
    entities,
    poolSize,
    ormOptions: {
      loggerFactory: () => ({ ...logger, logQuery: ({ query }) => statements.push(query) }),
      ...ormOptions,
    },
  });
  const { orm } = database;
  const sql = (text, values) => orm.em.getConnection().execute(text, values);
  try {
    if (entities?.length) await orm.schema.create();
    if (before) await sql(before);
    const grantline = await createGrantline({
      orm,
      typeDefs: typeof sdl === 'string' ? new Source(sdl, 'schema.graphql') : sdl,
      authenticate: options.accounts ? undefined : (_request, context) => context.testViewer,
      address: (context) => context.testAddress,
      onError: (error) => logged.push(error),
      onWarning() {},
      followPlans: planned,
      ...options,
    });
    const server = new ApolloServer({
      schema: grantline.schema,
      // Cache control wraps every resolver, and a wrapped field is never read straight from its row.
      plugins: [grantline.plugin, ...(planned ? [ApolloServerPluginCacheControlDisabled()] : [])],
      introspection: true,
      includeStacktraceInErrorResponses: false,
      stopOnTerminationSignals: false,
    });
    await server.start();

    /** The whole response as a client would get it, with `status`, `headers` and the SQL `statements` that it ran. */
    async function run(viewer, query, variables, { headers = {}, extensions, address } = {}) {
      const token = options.accounts && viewer ? { authorization: `Bearer ${viewer}` } : {};
      const http = {
        method: 'POST',
        search: '',
        body: {},
        headers: new HeaderMap(Object.entries({ ...token, ...headers })),
      };
      const contextValue = { testViewer: typeof viewer === 'string' ? { id: viewer } : viewer, testAddress: address };
      const start = statements.length;
      const response = await server.executeOperation({ query, variables, extensions, http }, { contextValue });
      const result = JSON.parse(JSON.stringify(response.body.singleResult));
      return Object.defineProperties(result, {
        status: { value: response.http.status ?? 200 },
        headers: { value: Object.fromEntries(response.http.headers) },
        statements: { value: statements.slice(start) },
      });
    }

    return {
      grantline,
      orm,
      url: database.url,
      sql,
      run,
      /** The errors that were kept from clients. */
      logged,
      /** The data of an operation that must not fail. */
      async data(...request) {
        const { data, errors } = await run(...request);
        if (errors) throw new Error(JSON.stringify(errors), { cause: logged.at(-1) });
        return data;
      },
      /** The codes of an operation's errors. */
      async codes(...request) {
        return ((await run(...request)).errors ?? []).map((error) => error.extensions.code);
      },
      async close() {
        await server.stop();
        await database.close();
      },
    };
  } catch (error) {
    await database.close();
    throw error;
  }
}
