// PostGraphile 5 on its own Node adaptor. With a role as its argument it checks the token and applies that role's policy.
import { createServer } from 'node:http';
import { jwtVerify } from 'jose';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';

const [role] = process.argv.slice(2);
const secret = Buffer.from(process.env.GRANTLINE_JWT_SECRET);
const key = await crypto.subtle.importKey('raw', secret, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);

async function context({ node }) {
  const { payload } = await jwtVerify(node.req.headers.authorization.slice('Bearer '.length), key);
  return { pgSettings: { role, 'jwt.claims.sub': payload.sub } };
}

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  disablePlugins: ['NodePlugin'],
  pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'], pubsub: false })],
  grafast: role ? { context } : {},
  grafserv: { graphiql: false },
});
const server = createServer();
await instance.createServ(grafserv).addTo(server);
await instance.getSchema();
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
