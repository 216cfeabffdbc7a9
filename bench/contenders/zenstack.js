// The tenants' page on Apollo Server, from ZenStack's ORM with the same rules as access policies.
import { mkdtempSync, rmSync } from 'node:fs';
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { loadDocument } from '@zenstackhq/language';
import { ZenStackClient } from '@zenstackhq/orm';
import { PostgresDialect } from '@zenstackhq/orm/dialects/postgres';
import { PolicyPlugin } from '@zenstackhq/plugin-policy';
import { TsSchemaGenerator } from '@zenstackhq/sdk';
import { jwtVerify } from 'jose';
import pg from 'pg';
import { pathOf } from '../harness/startProcess.js';

const policyAttributes = pathOf('node_modules/@zenstackhq/plugin-policy/plugin.zmodel');
const { model, errors } = await loadDocument(pathOf('contenders/zenstack.zmodel'), [policyAttributes]);
if (errors) throw new Error(errors.join('\n'));
// Beside the packages that the generated module imports.
const outDir = mkdtempSync(pathOf('contenders/generated-'));
await new TsSchemaGenerator().generate(model, { outDir });
const { schema } = await import(`${outDir}/schema.ts`).finally(() => rmSync(outDir, { recursive: true }));

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, options: '-c jit=off' });
const db = new ZenStackClient(schema, { dialect: new PostgresDialect({ pool }) }).$use(new PolicyPlugin());
const secret = Buffer.from(process.env.GRANTLINE_JWT_SECRET);
const key = await crypto.subtle.importKey('raw', secret, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);

const server = new ApolloServer({
  typeDefs: `
    type Person { id: Int!, name: String! }
    type Ticket { id: Int!, title: String!, at: String!, author: Person! }
    type TicketConnection { nodes: [Ticket!]! }
    input Flag { eq: Boolean! }
    input TicketWhere { closed: Flag! }
    type Query { tickets(first: Int!, where: TicketWhere): TicketConnection! }`,
  resolvers: {
    Query: {
      tickets: async (_, { first, where }, { client }) => ({
        nodes: await client.ticket.findMany({
          where: where ? { closed: where.closed.eq } : {},
          select: { id: true, title: true, at: true, author: { select: { id: true, name: true } } },
          orderBy: [{ at: 'desc' }, { id: 'asc' }],
          take: first,
        }),
      }),
    },
    Ticket: { at: (ticket) => ticket.at.toISOString() },
  },
  plugins: [ApolloServerPluginCacheControlDisabled()],
});

const { url } = await startStandaloneServer(server, {
  listen: { port: 0, host: '127.0.0.1' },
  async context({ req }) {
    const { payload } = await jwtVerify(req.headers.authorization.slice('Bearer '.length), key);
    return { client: db.$setAuth({ id: Number(payload.sub) }) };
  },
});
console.log(`${url}graphql`);
process.on('SIGTERM', () => process.exit());
