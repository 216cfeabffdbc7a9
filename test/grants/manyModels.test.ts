import { expect, test } from 'vitest';
import { fresh, useSite } from './site.js';

const MODELS = 20;
const model = (index) => `type Thing${index} @model(table: "thing${index}")
  @allow(actions: ["view", "share"], owner: "owner") { id: Int!, owner: ID! }`;
const site = useSite(Array.from({ length: MODELS }, (_, index) => model(index)).join('\n'));

const tablesIn = ({ statements }) => new Set(statements.join(' ').match(/(?<=\bthing|"thing)\d+/g));

test('a decision on a grant reads only the rules of the model that it is about', async () => {
  const { owner, heir, reader, stranger } = fresh();
  await site.app.sql(`insert into thing3 values (1, '${owner}'); insert into thing5 values (1, '${stranger}')`);
  await site.grant(stranger, { user: reader, permissions: ['app.view_thing5'], ids: ['1'] });
  const given = await site.run(owner, 'grant', {
    input: { user: reader, permissions: ['app.view_thing3'], ids: ['1'] },
  });
  const [{ id }] = given.data.it;
  await site.app.sql(`update thing3 set owner = '${heir}'`);

  const list = (viewer, where = '{}') =>
    site.app.run(viewer, `{ grants(where: ${where}) { totalCount nodes { id viewerCan { change } } } }`);
  const listed = await list(heir, '{ model: { eq: "app.thing3" } }');
  const only = (change) => ({ grants: { totalCount: 1, nodes: [{ id, viewerCan: { change } }] } });
  expect([listed.data, (await list(heir)).data, (await list(owner)).data]).toEqual([
    only(true),
    only(true),
    only(false),
  ]);
  expect(tablesIn(await list(heir))).toEqual(new Set(['3', '5']));

  expect(await site.code(stranger, 'revoke', { id })).toBe('NOT_FOUND');
  const revoked = await site.run(heir, 'revoke', { id });
  expect(revoked.data).toEqual({ it: id });
  for (const response of [given, listed, revoked]) expect(tablesIn(response)).toEqual(new Set(['3']));
});
