// Apollo Client against the starter project, with types from GraphQL Code Generator.
import { ApolloClient, CombinedGraphQLErrors, HttpLink, InMemoryCache } from '@apollo/client';
import { graphql } from './gql/index.js';

const [uri, password] = process.argv.slice(2);
const clientWith = (headers: Record<string, string>) =>
  new ApolloClient({ link: new HttpLink({ uri, headers }), cache: new InMemoryCache() });

const Login = graphql(`
  mutation Login($password: String!) {
    login(username: "author", password: $password) {
      token
    }
  }
`);
const AddNote = graphql(`
  mutation AddNote($input: CreateNoteInput!) {
    createNote(input: $input) {
      id
    }
  }
`);
const Notes = graphql(`
  query Notes($title: String!) {
    notes(where: { title: { eq: $title } }, orderBy: [{ createdAt: DESC }]) {
      nodes {
        id
        title
        viewerCan {
          change
        }
      }
    }
  }
`);

const visitor = clientWith({});
const { data: signedIn } = await visitor.mutate({ mutation: Login, variables: { password } });
const author = clientWith({ authorization: `Bearer ${signedIn?.login?.token}` });
const add = { mutation: AddNote, variables: { input: { title: 'From a client' } } };
await author.mutate(add);

async function notesOf(client: ApolloClient): Promise<[title: string, mayChange: boolean][]> {
  const { data } = await client.query({ query: Notes, variables: { title: 'From a client' } });
  // @ts-expect-error The generated types know what was not selected.
  void data?.notes?.totalCount;
  return data?.notes?.nodes.map((note) => [note.title, note.viewerCan.change]) ?? [];
}

const refusal = await visitor
  .mutate(add)
  .catch((error: unknown) => CombinedGraphQLErrors.is(error) && error.errors[0].extensions?.code);
console.log(JSON.stringify({ author: await notesOf(author), visitor: await notesOf(visitor), refusal }));
