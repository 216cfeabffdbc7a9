import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';
import { databaseFlags, serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { useBrowser } from './browser.js';

export const password = 'grantline-demo';

/** Serves the example with its demo data to a test file. Without `--dev`, so that loopback is no insider. */
export function useDemo() {
  const openPage = useBrowser();
  const tokens = new Map<string, string>();
  let server: Served;
  let database: Awaited<ReturnType<typeof scratchDatabase>>;

  beforeAll(async () => {
    database = await scratchDatabase('');
    server = await serve([fileURLToPath(new URL('../../schema', import.meta.url)), ...databaseFlags(database)]);
  });
  afterAll(async () => {
    await server?.stop();
    await database?.drop();
  });

  async function data(user: string | null, query: string, variables?: object) {
    const { data: answer, errors } = await server.graphql(query, { token: await tokenOf(user), variables });
    if (errors) throw new Error(JSON.stringify(errors));
    return answer;
  }

  async function tokenOf(user: string | null) {
    if (user === null) return undefined;
    if (!tokens.has(user)) {
      const { login } = await data(null, `mutation { login(username: "${user}", password: "${password}") { token } }`);
      tokens.set(user, login.token);
    }
    return tokens.get(user);
  }

  return {
    data,
    tokenOf,
    url: () => server.url,
    /** Opens a page of the console, signed in as this user. */
    async open(user: string | null, route = '', options: Parameters<typeof openPage>[1] = {}) {
      return openPage(`${server.url}/console/#/${route}`, { token: await tokenOf(user), ...options });
    },
    /** The id of the one object in a list whose field has this value. */
    async idOf(list: string, field: string, value: string) {
      const found = await data('admin', `{ ${list}(where: { ${field}: { eq: "${value}" } }) { nodes { id } } }`);
      return found[list].nodes[0].id as string;
    },
    async draft(title: string, body = '') {
      const query = 'mutation ($input: CreatePostInput!) { createPost(input: $input) { id } }';
      return (await data('author', query, { input: { title, body } })).createPost.id as string;
    },
  };
}
