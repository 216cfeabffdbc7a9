import { afterAll, beforeAll } from 'vitest';
import { databaseFlags, folderWith, jwt, serve, type Served } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { useBrowser } from './browser.js';

const open = '@allow(actions: ["*"])';
const schema = `
  enum Shade { CRIMSON TEAL }
  type Tag @model(app: "shop", display: "name", ordering: ["name"]) ${open} { id: Int!, name: String! }
  type Invoice @model(app: "shop", display: "number") ${open} { id: Int!, number: Int! }
  type Item @model(app: "shop", display: "title", ordering: ["title"]) ${open} {
    id: Int!
    title: String!
    notes: String
    shade: Shade
    due: Date
    at: DateTime
    code: UUID
    serial: BigInt
    extra: JSON
    prices: [Decimal!]
    words: [String!]
    invoice: Invoice
    main: Tag @field(onDelete: SET_NULL)
    tags: [Tag!]!
    steps: [Step!]! @field(inverseOf: "item")
  }
  type Step @model(app: "shop", display: "text", orderWithRespectTo: "item") ${open} {
    id: Int!
    text: String!
    item: Item! @field(onDelete: CASCADE)
  }
  type Folder @model(app: "shop", display: "name", permissions: ["seal"])
    @allow(actions: ["view", "add", "change", "delete", "share"], owner: "ownerId")
    @allow(actions: ["delete"], via: "parent", viaAction: "change") {
    id: Int!
    name: String!
    ownerId: ID! @field(default: "$user.id")
    parent: Folder @field(onDelete: CASCADE)
  }`;

/** Serves a schema with a field of every kind, and `more`, under JWT identity: on the DATABASE_URL server, if there is one. */
export function useShop(more = '', resolvers = '{}') {
  const openPage = useBrowser();
  let server: Served;
  let database: Awaited<ReturnType<typeof scratchDatabase>>;

  beforeAll(async () => {
    database = await scratchDatabase();
    const folder = folderWith({ 'schema.graphql': schema + more, 'resolvers.js': `export default ${resolvers};` });
    server = await serve([folder, '--identity', 'jwt', ...databaseFlags(database)]);
  });
  afterAll(async () => {
    await server?.stop();
    await database?.drop();
  });

  const tokenOf = (sub: string) => jwt({ sub, ...(sub === 'root' && { superuser: true, staff: true }) });
  async function data(user: string, query: string, variables?: object) {
    const { data: answer, errors } = await server.graphql(query, { token: await tokenOf(user), variables });
    if (errors) throw new Error(JSON.stringify(errors));
    return answer;
  }
  return {
    data,
    tokenOf,
    async open(user: string, route = '', options: Parameters<typeof openPage>[1] = {}) {
      return openPage(`${server.url}/console/#/${route}`, { token: await tokenOf(user), ...options });
    },
    async add(type: string, input: object, user = 'ann'): Promise<string> {
      const query = `mutation ($input: Create${type}Input!) { it: create${type}(input: $input) { _id } }`;
      return (await data(user, query, { input })).it._id;
    },
    item: async (id: string, fields: string) => (await data('ann', `{ item(id: ${id}) { ${fields} } }`)).item,
  };
}
