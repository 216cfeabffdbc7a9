// The page as it is usually written on Apollo Server: `em.find` with the rule as an `$or`, and a DataLoader for authors.
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { EntitySchema, MikroORM, raw } from '@mikro-orm/postgresql';
import DataLoader from 'dataloader';
import { jwtVerify } from 'jose';

const id = { type: 'uuid', primary: true };
const Author = new EntitySchema({
  name: 'Author',
  tableName: 'bench_author',
  properties: { id, name: { type: 'text' } },
});
const Document = new EntitySchema({
  name: 'Document',
  tableName: 'bench_document',
  properties: {
    id,
    title: { type: 'text' },
    createdAt: { type: 'datetime' },
    authorId: { type: 'uuid' },
    folderId: { type: 'uuid' },
  },
});
const orm = await MikroORM.init({ entities: [Author, Document], clientUrl: process.env.DATABASE_URL });
const secret = Buffer.from(process.env.GRANTLINE_JWT_SECRET);
const key = await crypto.subtle.importKey('raw', secret, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);

async function visibleTo(em, userId) {
  const [{ groups, everything }] = await em.execute(
    'select bench.groups_of(?)::text as groups, bench.sees_everything(?) as everything',
    [userId, userId],
  );
  if (everything) return {};
  const granted = (alias) => `exists (select from bench.document_grant g
    where g.key_0 = ${alias}.id and (g.user_id = ? or g.group_id = any(?::uuid[])))`;
  const inFolder = (alias) => `${alias}.folder_id in (select bench.folders_of(?))`;
  return { $or: [{ authorId: userId }, { [raw(granted, [userId, groups])]: [] }, { [raw(inFolder, [userId])]: [] }] };
}

const server = new ApolloServer({
  typeDefs: `
    type Author { id: ID!, name: String! }
    type Document { id: ID!, title: String!, createdAt: String!, author: Author! }
    type DocumentConnection { nodes: [Document!]! }
    type Query { documents(first: Int!): DocumentConnection! }`,
  resolvers: {
    Query: {
      async documents(_, { first }, { em, userId }) {
        const options = { orderBy: { createdAt: 'desc', id: 'asc' }, limit: first, disableIdentityMap: true };
        return { nodes: await em.find(Document, await visibleTo(em, userId), options) };
      },
    },
    Document: {
      createdAt: (document) => document.createdAt.toISOString(),
      author: (document, _, { authors }) => authors.load(document.authorId),
    },
  },
  plugins: [ApolloServerPluginCacheControlDisabled()],
});

const { url } = await startStandaloneServer(server, {
  listen: { port: 0, host: '127.0.0.1' },
  async context({ req }) {
    const { payload } = await jwtVerify(req.headers.authorization.slice('Bearer '.length), key);
    const em = orm.em.fork();
    const authors = new DataLoader(async (ids) => {
      const found = new Map((await em.find(Author, ids)).map((author) => [author.id, author]));
      return ids.map((authorId) => found.get(authorId));
    });
    return { em, authors, userId: payload.sub };
  },
});
console.log(`${url}graphql`);
process.on('SIGTERM', () => process.exit());
