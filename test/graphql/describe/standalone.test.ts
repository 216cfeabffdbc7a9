import { afterAll, beforeAll, expect, test } from 'vitest';
import { databaseFlags, folderWith, jwt, serve } from '../../support/cli.js';
import { scratchDatabase } from '../../support/database.js';

// The types take up lines that the compiled code does not have.
const resolvers = `import { logged, timed, unmarked, withMiddleware } from './wrappers';

interface Arguments {
  name?: string;
}
type Resolver = (parent: unknown, args: Arguments) => unknown;

let calls = 0;

function greet(_parent: unknown, { name = 'world' }: Arguments): string {
  calls++;
  return name;
}
const part: Resolver = async function leave() {
  return 'bye';
};
function shorten(text: string): string {
  return text.slice(0, 1);
}
class Service {
  word = 'bound';
  say(): string {
    return this.word;
  }
}
const service = new Service();
function print(..._given: unknown[]): void {}
const withLogger = (log: typeof print) =>
  function report(...given: unknown[]): string {
    log(...given);
    return 'reported';
  };
function circular(): string {
  return 'circular';
}

export default {
  Query: {
    plain: greet,
    wrapped: logged(timed(part)),
    bound: service.say.bind(service),
    helped: (_parent: unknown) => shorten('helped'),
    injected: withLogger(print),
    unmarked: unmarked(greet),
    markedBound: logged(service.say.bind(service)),
    circular: Object.assign(circular, { __wrapped__: circular }),
    mismarked: Object.assign(function mismarked() {}, { __wrapped__: { name: 'no function' } }),
    calls: () => calls,
    ...withMiddleware({
      inner(): string {
        return 'inner';
      },
    }),
  },
  Mutation: { poke: greet },
};
`;

const wrappers = `const marked = (wrapper, __wrapped__) => Object.assign(wrapper, { __wrapped__ });
export const logged = (resolve) => marked((...args) => resolve(...args), resolve);
export function timed(next) {
  return marked(async function timer(parent, args, context, info) {
    return await next(parent, args, context, info);
  }, next);
}
export const unmarked = (resolve) => function forward(...args) { return resolve(...args); };
const middleware = (resolve, parent, args, context, info) => resolve(parent, args, context, info);
export function withMiddleware(fields) {
  const wrap = (original) => marked((...given) => middleware(original, ...given), original);
  return Object.fromEntries(Object.entries(fields).map(([name, resolve]) => [name, wrap(resolve)]));
}
`;

let database, server, asStaff;
beforeAll(async () => {
  const folder = folderWith({
    'shop/schema.graphql': `type Query @public { plain: String wrapped: String bound: String helped: String inner: String calls: Int
        injected: String unmarked: String markedBound: String circular: String mismarked: String }
      type Mutation { poke: String @public }`,
    'shop/resolvers.ts': resolvers,
    'shop/wrappers.ts': wrappers,
    'grantline.config.ts': `export default { internalIps: ['10.0.0.0/8'], trustedProxies: ['127.0.0.1'] };`,
  });
  database = await scratchDatabase();
  server = await serve([folder, ...databaseFlags(database), '--identity', 'jwt']);
  asStaff = { authorization: `Bearer ${await jwt({ sub: 'staff', staff: true })}` };
});
afterAll(async () => {
  await server?.stop();
  await database.drop();
});

const lineOf = (file, text) => file.split('\n').findIndex((line) => line.includes(text)) + 1;

async function resolverOf(field) {
  const response = await server.post({ query: `{ ${field} }` }, { ...asStaff, 'x-grantline-trace': '1' });
  return (await response.json()).extensions.provenance.fields[0].resolver;
}

test.each([
  ['plain', 'greet', 'function greet'],
  ['wrapped', 'leave', 'function leave'],
  ['bound', 'say', 'say(): string'],
  ['helped', 'helped', 'helped: ('],
  ['inner', 'inner', 'inner(): string'],
  ['injected', 'report', 'function report'],
  ['markedBound', 'say', 'say(): string'],
  ['circular', 'circular', 'function circular'],
  ['mismarked', 'mismarked', 'function mismarked'],
])('the resolver of %s is cited at its TypeScript line', async (field, name, text) => {
  const source = `shop/resolvers.ts:${lineOf(resolvers, text)}`;
  expect(await resolverOf(field)).toEqual({ name, kind: 'CUSTOM', source });
});

test('a wrapper without a marker is cited itself', async () => {
  const source = `shop/wrappers.ts:${lineOf(wrappers, 'function forward')}`;
  expect(await resolverOf('unmarked')).toEqual({ name: 'forward', kind: 'CUSTOM', source });
});

test('HEAD names the view to insiders, and runs no resolver', async () => {
  const calls = async () => (await server.graphql('{ calls }')).data.calls;
  const head = async (query, headers) => {
    const response = await fetch(`${server.url}/graphql?${new URLSearchParams({ query })}`, {
      method: 'HEAD',
      headers,
    });
    return [response.status, response.headers.get('x-view'), response.headers.get('cache-control')];
  };
  const before = await calls();
  expect(await head('{ plain bound }', asStaff)).toEqual([200, 'Query.plain,Query.bound', 'no-store']);
  expect(await head('mutation { poke }', asStaff)).toEqual([200, 'Mutation.poke', 'no-store']);
  expect(await head('{ plain }', { 'x-forwarded-for': '10.1.2.3' })).toEqual([200, 'Query.plain', 'no-store']);
  expect(await head('{ plain }', {})).toEqual([200, null, 'no-store']);
  expect(await calls()).toBe(before);
  await server.graphql('{ plain }');
  expect(await calls()).toBe(before + 1);
});

test('without --dev, loopback is not internal, but an address that the proxy forwards can be', async () => {
  const ask = async (headers) => {
    const response = await server.post({ query: '{ bound }', extensions: { provenance: true } }, headers);
    return ['extensions' in (await response.json()), response.headers.has('x-view')];
  };
  expect(await ask({})).toEqual([false, false]);
  expect(await ask({ 'x-forwarded-for': '10.1.2.3, 198.51.100.1' })).toEqual([false, false]);
  expect(await ask({ 'x-forwarded-for': '10.1.2.3' })).toEqual([true, true]);
});
