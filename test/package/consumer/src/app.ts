// An app with its own entities, Apollo Server and identity.
import { ApolloServer } from '@apollo/server';
import { defineEntity, MikroORM, p } from '@mikro-orm/postgresql';
import { check, createGrantline, definePermissions, type GrantlineContext } from 'grantline';
import { assertServedBy } from 'grantline/testing';

const Book = defineEntity({
  name: 'Book',
  properties: { id: p.integer().primary(), title: p.string(), ownerId: p.string() },
});

const typeDefs = `
  type Book @model(app: "library") @allow(actions: ["view"], owner: "ownerId") {
    id: ID!
    title: String!
    blurb: String @field(computed: true) @check(name: "longTitle")
  }
  type Query {
    shelf: [Book!]! @authenticated
  }
`;

interface Context {
  userId?: string;
  staff?: boolean;
}

const orm = await MikroORM.init({ entities: [Book], clientUrl: process.argv[2] });
await orm.schema.create();
await orm.em.fork().insertMany(Book, [
  { title: 'A long title', ownerId: 'owner' },
  { title: 'Another', ownerId: 'other' },
]);

const grantline = await createGrantline<Context>({
  orm,
  typeDefs,
  resolvers: {
    Query: { shelf: (_root: unknown, _args: unknown, { em }: GrantlineContext) => em.findAll(Book) },
    Book: { blurb: (book: { title: string }) => book.title.toUpperCase() },
  },
  permissions: definePermissions({
    checks: { longTitle: check<{ title: string }>(({ object }) => object.title.length > 10) },
  }),
  authenticate: (_request, { userId, staff }) => (userId ? { id: userId, staff } : null),
});
const server = new ApolloServer<Context>({ schema: grantline.schema, plugins: [grantline.plugin] });

async function shelfOf(userId?: string) {
  const { body } = await server.executeOperation({ query: '{ shelf { blurb } }' }, { contextValue: { userId } });
  return body.kind === 'single' && (body.singleResult.errors?.[0].extensions?.code ?? body.singleResult.data?.shelf);
}

const traced = await server.executeOperation(
  { query: '{ shelf { title } }', extensions: { provenance: true } },
  { contextValue: { userId: 'owner', staff: true } },
);
const servedBy = assertServedBy(traced, 'shelf.0.title', { object: { type: 'library.book', id: 1 } }).coordinate;

// @ts-expect-error The package's types are real ones.
void grantline.nothing;
const outsideRequest: boolean = await grantline.access({ id: 'other' }).can('library.view_book', 2);
console.log(JSON.stringify({ owner: await shelfOf('owner'), visitor: await shelfOf(), outsideRequest, servedBy }));
await server.stop();
await orm.close();
