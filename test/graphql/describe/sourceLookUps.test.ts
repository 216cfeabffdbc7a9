import { scope } from 'grantline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Inspection } from '../../../src/graphql/describe/sources/Inspection.js';
import { root, startApp } from '../../support/app.js';

const sdl = 'type Note @model { id: ID! } type Query { hello: String @public }';
const resolvers = { Query: { hello: () => 'Hello' } };
const permissions = { handlers: [{ name: 'all', model: 'Note', includes: ['view'], allow: scope(() => true) }] };

test('start-up lists no scripts, and two servers that are asked for sources list them once', async () => {
  const listings = vi.spyOn(Inspection.prototype, 'scripts');
  onTestFinished(() => listings.mockRestore());
  for (const earlier of [0, 1]) {
    const app = await startApp(sdl, { resolvers, permissions });
    onTestFinished(() => app.close());
    expect(listings).toHaveBeenCalledTimes(earlier);
    const { extensions } = await app.run(root, '{ hello }', {}, { headers: { 'x-grantline-trace': '1' } });
    expect(extensions.provenance.fields[0].resolver.source).toMatch(/sourceLookUps\.test\.ts:7$/);
    expect(listings).toHaveBeenCalledTimes(1);
  }
});
