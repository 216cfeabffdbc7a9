// One library in a process of its own, so that no other shapes V8's view of graphql-js. Prints its times as JSON.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { envelop, useEngine, useSchema } from '@envelop/core';
import { useGenericAuth } from '@envelop/generic-auth';
import SchemaBuilder from '@pothos/core';
import ScopeAuthPlugin from '@pothos/plugin-scope-auth';
import * as graphql from 'graphql';
import { check, createGrantline, definePermissions, openDatabase } from '../../dist/index.js';
import { interleaveCalls } from '../harness/interleave.js';
import { idOf } from '../harness/viewers.js';

const require = createRequire(import.meta.url);
const [library, rounds] = process.argv.slice(2);
const OWNER = 'owner';
const fields = Array.from({ length: 9 }, (_, n) => `field${n}`);
const items = Array.from({ length: 1000 }, (_, n) => ({
  id: idOf('item', n),
  ownerId: OWNER,
  ...Object.fromEntries(fields.map((field) => [field, `${field} of ${n}`])),
}));
const query = `{ items { id ${fields.join(' ')} } }`;
const body = `id: ID! ${fields.map((field) => `${field}: String`).join(' ')}`;

function plainSchema() {
  const schema = graphql.buildSchema(`type Item { ${body} } type Query { items: [Item] }`);
  schema.getQueryType().getFields().items.resolve = () => items;
  return schema;
}

function runner(schema) {
  const document = graphql.parse(query);
  return (userId) => graphql.execute({ schema, document, contextValue: { userId } });
}

async function grantlineRunner(type, permissions, prepare) {
  // Grantline's schema belongs to the graphql package of the project, which is not the copy the peers share.
  const { execute, parse } = createRequire(new URL('../../package.json', import.meta.url))('graphql');
  const { orm } = await openDatabase({ url: process.env.DATABASE_URL });
  const grantline = await createGrantline({
    orm,
    typeDefs: `${type} type Query { inMemory: [Item] @public }`,
    resolvers: { Query: { inMemory: () => items } },
    permissions,
    authenticate: (_, context) => ({ id: context.userId }),
  });
  await prepare?.(orm.em);
  const document = parse(query.replace('items', 'items: inMemory'));
  return async (userId) => {
    const contextValue = await grantline.attach({ userId }, { headers: new Headers() }, document);
    return execute({ schema: grantline.schema, document, contextValue });
  };
}

/** Each builds an executor, with the rule "only its owner may see an item" or without any. */
const libraries = {
  grantline(guarded) {
    if (!guarded) return grantlineRunner(`type Item { ${body} }`);
    const checks = { owns: check(({ object, viewer }) => object.ownerId === viewer.id) };
    return grantlineRunner(`type Item @check(name: "owns") { ${body} }`, definePermissions({ checks }));
  },
  grantlineModel(guarded) {
    if (!guarded) return libraries.grantline(false);
    const directives = '@model(app: "memory", operations: []) @allow(actions: ["view"], owner: "ownerId")';
    return grantlineRunner(`type Item ${directives} { ${body} ownerId: String! }`, undefined, async (em) => {
      await em.execute('delete from memory_item');
      await em.insertMany(em.getMetadata().getByClassName('Item').class, structuredClone(items));
    });
  },
  pothos(guarded) {
    const scopeAuth = { authScopes: () => ({}) };
    const builder = new SchemaBuilder(guarded ? { plugins: [ScopeAuthPlugin], scopeAuth } : {});
    const Item = builder.objectRef('Item').implement({
      ...(guarded && { authScopes: (item, context) => item.ownerId === context.userId, runScopesOnType: true }),
      fields: (t) => ({ id: t.exposeID('id'), ...Object.fromEntries(fields.map((f) => [f, t.exposeString(f)])) }),
    });
    const nullable = { list: true, items: true };
    builder.queryType({ fields: (t) => ({ items: t.field({ type: [Item], nullable, resolve: () => items }) }) });
    return runner(builder.toSchema());
  },
  envelop(guarded) {
    const schema = plainSchema();
    // Its directives are judged before execution and see no object, so the rule goes in resolvers: `resolve-only`.
    for (const field of guarded ? Object.values(schema.getType('Item').getFields()) : []) {
      field.resolve = (item, _, { currentUser }) => {
        if (item.ownerId !== currentUser.id) throw new graphql.GraphQLError('Forbidden');
        return item[field.name];
      };
    }
    const auth = useGenericAuth({ mode: 'resolve-only', resolveUserFn: ({ userId }) => ({ id: userId }) });
    const getEnveloped = envelop({ plugins: [useEngine(graphql), useSchema(schema), ...(guarded ? [auth] : [])] });
    const document = graphql.parse(query);
    return async (userId) => {
      const { execute, contextFactory } = getEnveloped({ userId });
      return execute({ schema, document, contextValue: await contextFactory() });
    };
  },
  shield(guarded) {
    // It needs `util.isUndefined`, which Node 23 removed.
    require('node:util').isUndefined ??= (value) => value === undefined;
    const { rule, shield } = require('graphql-shield');
    const { applyMiddleware } = require('graphql-middleware');
    // Its `strict` cache hashes the object for every field, which costs more than this rule.
    const owns = rule({ cache: 'no_cache' })((item, _, context) => item.ownerId === context.userId);
    return runner(guarded ? applyMiddleware(plainSchema(), shield({ Item: owns })) : plainSchema());
  },
};

const [open, guarded] = [await libraries[library](false), await libraries[library](true)];
const json = (result) => JSON.parse(JSON.stringify(result));
const expected = { data: { items: items.map(({ ownerId: _ownerId, ...item }) => item) } };
assert.deepEqual(json(await open(OWNER)), expected);
assert.deepEqual(json(await guarded(OWNER)), expected);
const times = await interleaveCalls([() => open(OWNER), () => guarded(OWNER)], Number(rounds));
assert.doesNotMatch(JSON.stringify((await guarded('stranger')).data), /field0 of/);
process.stdout.write(JSON.stringify(times), () => process.exit());
