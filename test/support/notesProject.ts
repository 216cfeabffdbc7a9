import { folderWith } from './cli.js';

const schema = `
type Note
  @model(app: "notes", ordering: ["title"])
  @allow(actions: ["view", "add", "change", "delete", "share"], owner: "ownerId") {
  id: ID!
  title: String!
  ownerId: String! @field(default: "$user.id")
  parent: Note
  children: [Note!]! @field(inverseOf: "parent")
}

enum Mood { HAPPY GLOOMY }

extend type Query {
  echo(value: JSON, mood: Mood): JSON @public
  secret: String @hasRole(any: ["staff"])
  broken: String @public
  sleep(seconds: Float!): Boolean @public
}

extend type Mutation {
  "Writes a note, then holds its transaction open."
  slowNote(title: String!, seconds: Float!): Boolean @authenticated
}

type Subscription {
  count(to: Int!): Int @authenticated
  silence: Int @public
  failing: Int @public
}
`;

const resolvers = `
import { GraphQLError } from 'graphql';

export default {
  Query: {
    echo: (_: unknown, { value }: { value: unknown }) => value,
    secret: () => 'for staff',
    broken: () => {
      throw new Error('a detail for the log');
    },
    sleep: async (_: unknown, { seconds }: any, { em }: any) => !!(await em.execute('select pg_sleep(?)', [seconds])),
  },
  Mutation: {
    async slowNote(_: unknown, { title, seconds }: any, { em, access }: any) {
      if (!title) throw new GraphQLError('A title is needed.');
      em.create('Note', { title, ownerId: access.viewer.id });
      await em.flush();
      console.log('holding ' + title);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
      return true;
    },
  },
  Subscription: {
    count: {
      async *subscribe(_: unknown, { to }: { to: number }) {
        for (let count = 1; count <= to; count++) yield { count };
      },
    },
    silence: {
      async *subscribe() {
        await new Promise(() => {});
      },
    },
    failing: {
      async *subscribe() {
        throw new Error('a detail for the log');
      },
    },
  },
};
`;

/** A project with JWT identity, in which each caller sees their own notes. */
export function notesProject(config: object = {}) {
  return folderWith({
    'notes.graphql': schema,
    'resolvers.ts': resolvers,
    'grantline.config.json': JSON.stringify({ identity: 'jwt', ...config }),
  });
}

export const createNote = 'mutation ($title: String!) { createNote(input: { title: $title }) { id } }';

export function codesOf(result: { errors?: { extensions?: { code?: string } }[] }) {
  return result.errors?.map((error) => error.extensions?.code) ?? [];
}
