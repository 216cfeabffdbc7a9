import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { databaseFlags, folderWith, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { codesOf } from '../support/notesProject.js';
import { startPostgres } from './postgres.js';

let postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.remove());

const files = {
  'blog.graphql': `
    type Post @model(table: "post") @allow(actions: ["view"], to: ANYONE) {
      id: Int!, body: String, comments: [Comment!]! @field(inverseOf: "post")
    }
    type Comment @model(table: "comment") @allow(actions: ["view"], to: ANYONE) { id: Int!, post: Post! }
    extend type Mutation { fill: Boolean @public }`,
  'resolvers.ts': `export default { Mutation: { fill: async (_: unknown, __: unknown, { em }: any) => !!(await em.execute(
    \`insert into post (id, body) select n, repeat('b', 10000) from generate_series(1, 1000) n;
     insert into comment (post_id) select id from post, generate_series(1, 90); analyze\`)) } };`,
};

test.each(['a server', 'the embedded database'])(
  'requests for gigabytes are refused within a small heap on %s',
  async (kind) => {
    const database = await scratchDatabase(kind === 'a server' ? postgres.url : '');
    onTestFinished(database.drop);
    const env = { NODE_OPTIONS: '--max-old-space-size=384' };
    const server = await serveInTest([folderWith(files), '--identity', 'jwt', ...databaseFlags(database)], { env });
    expect(codesOf(await server.graphql('mutation { fill }'))).toEqual([]);

    const below = (selection: string) => `{ posts(first: 1000) { nodes { comments { ${selection} } } } }`;
    const names = Array.from({ length: 199 }, (_, n) => `a${n}: __typename`).join(' ');
    // The key of the last leaves its execution to graphql-js.
    for (const query of [below('post { body }'), below(names), below(names).replace('{', '{ __proto__: __typename')])
      expect(codesOf(await server.graphql(query))).toEqual(['LIMIT_EXCEEDED']);

    const query = `{ posts(first: 1000) { nodes { ${'x'.repeat(40_000)}: id } } }`;
    const batch = await (await server.post(Array.from({ length: 20 }, () => ({ query })))).json();
    expect(batch.flatMap(codesOf).length).toBeGreaterThanOrEqual(18);
    expect((await server.graphql('{ posts(first: 1000) { nodes { body } } }')).data.posts.nodes).toHaveLength(1000);
  },
);
