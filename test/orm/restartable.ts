import { ApolloServer } from '@apollo/server';
import { onTestFinished } from 'vitest';
import { testDatabase } from '../support/database.js';
import { restart } from './support.js';

/** A database for one test, which can change its role and settings, and start more than once. */
export async function restartable({ entities = [], ormOptions = {} } = {}) {
  const { orm, close } = await testDatabase({ entities, ormOptions, poolSize: 1 });
  onTestFinished(close);
  const sql = (text) => orm.em.getConnection().execute(text);
  const [{ name: database }] = await sql('select current_database() as name');

  /** For this connection, and for any that replaces it. */
  async function set(name, value) {
    const [{ role }] = await sql(`select current_setting('role') as role`);
    await sql(`set role none; alter database ${database} set ${name} = ${value}`);
    await sql(`set role ${role}; set ${name} = ${value}`);
  }

  return {
    orm,
    sql,
    set,
    /** Roles belong to the whole server, so another test may have made this one. */
    async become(role) {
      await sql(`set role none;
        do $$ begin create role ${role}; exception when duplicate_object or unique_violation then end $$;
        grant create on database ${database} to ${role}; grant create on schema public to ${role}`);
      await set('role', role);
      // A server's default, which the embedded database lacks.
      await set('search_path', '"$user", public');
    },
    async start(sdl, options = {}) {
      const logged = [];
      const authenticate = (_request, { viewer }) => (typeof viewer === 'string' ? { id: viewer } : viewer);
      const onError = (error) => logged.push(error);
      const grantline = await restart(orm, sdl, { authenticate, onError, onWarning() {}, ...options });
      const server = new ApolloServer({
        schema: grantline.schema,
        plugins: [grantline.plugin],
        stopOnTerminationSignals: false,
      });
      async function run(viewer, query, context = {}) {
        const { body } = await server.executeOperation({ query }, { contextValue: { viewer, ...context } });
        return JSON.parse(JSON.stringify(body.singleResult));
      }
      return {
        grantline,
        logged,
        async data(...request) {
          const { data, errors } = await run(...request);
          if (errors) throw new Error(JSON.stringify(errors), { cause: logged.at(-1) });
          return data;
        },
        codes: async (...request) => ((await run(...request)).errors ?? []).map(({ extensions }) => extensions.code),
      };
    },
  };
}

/** The ids in a root list, such as `posts` or `posts(where: …)`. */
export async function idsOf(app, viewer, list) {
  return (await app.data(viewer, `{ list: ${list} { nodes { _id } } }`)).list.nodes.map(({ _id }) => _id);
}
