import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Session } from '../../src/database/Session.js';
import { root, startApp } from '../support/app.js';

const ROWS = 1000;
/** A doc's rule is several tables deep, so a filter on a doc is a look-up for each note. */
const sdl = /* GraphQL */ `
  type Org @model @allow(actions: ["view"], owner: "owner") {
    id: Int!
    owner: ID!
  }
  type Box @model @allow(actions: ["view"], via: "org") {
    id: Int!
    org: Org!
  }
  type Doc @model @allow(actions: ["view"], via: "box") {
    id: Int!
    odd: Boolean!
    box: Box!
  }
  type Note @model @allow(actions: ["view"], to: AUTHENTICATED) {
    id: Int!
    doc: Doc
    cites: [Doc!]!
  }
`;

const notes = Array.from({ length: ROWS }, (_, index) => index + 1);
/** Each note is on the doc with its own id, and cites that and the next. Every tenth has neither. */
const docsOf = { doc: (n) => (n % 10 ? [n] : []), cites: (n) => (n % 10 ? [n, n + 1] : []) };
const viewers = [
  ['a', (doc) => doc % 3 === 0],
  ['b', (doc) => doc % 3 !== 0],
  ['stranger', () => false],
  [root, () => true],
];
const many = notes.filter((n) => n % 4 === 1);
const filters = [
  ['one id', { id: { eq: 3 } }, (doc) => doc === 3],
  ['a few ids', { id: { in: [3, 4, 10] } }, (doc) => [3, 4, 10].includes(doc)],
  ['many ids', { id: { in: many } }, (doc) => doc % 4 === 1],
  ['ids and a field', { id: { in: [3, 4, 6] }, odd: { eq: false } }, (doc) => doc === 4 || doc === 6],
  ['a field', { odd: { eq: true } }, (doc) => doc % 2 === 1],
];
const through = { doc: (filter) => ({ doc: filter }), cites: (filter) => ({ cites: { some: filter } }) };
const cases = Object.keys(through).flatMap((relation) => filters.map((filter) => [relation, ...filter]));

let app;
const statements = vi.spyOn(Session.prototype, 'run');
beforeAll(async () => {
  app = await startApp(sdl);
  await app.sql(`insert into app_org values (1, 'a'), (2, 'b');
    insert into app_box (id, org_id) values (0, 1), (1, 2), (2, 2);
    insert into app_doc (id, odd, box_id) select n, n % 2 = 1, n % 3 from generate_series(1, ${30 * ROWS}) n;
    insert into app_note (id, doc_id) select n, case when n % 10 > 0 then n end from generate_series(1, ${ROWS}) n;
    insert into app_note_cites select id, doc_id + n from app_note, generate_series(0, 1) n where doc_id is not null;
    analyze`);
});
afterAll(() => app.close());

test.each(cases)(
  'a filter on `%s` by %s, and its negation, count only visible docs',
  async (relation, _, on, passes) => {
    const LIST = 'query ($where: NoteFilter) { notes(first: 5, where: $where) { totalCount nodes { id } } }';
    const filter = through[relation](on);
    for (const [viewer, sees] of viewers) {
      for (const wanted of [true, false]) {
        const ids = notes.filter((n) => docsOf[relation](n).some((doc) => sees(doc) && passes(doc)) === wanted);
        expect((await app.data(viewer, LIST, { where: wanted ? filter : { not: filter } })).notes).toEqual({
          totalCount: ids.length,
          nodes: ids.slice(0, 5).map((id) => ({ id })),
        });
      }
    }
  },
);

/** The steps that PostgreSQL takes for a count. */
async function stepsOf(viewer, where) {
  await app.data(viewer, 'query ($where: NoteFilter) { notes(where: $where) { totalCount } }', { where });
  const [text, values] = statements.mock.lastCall;
  const [row] = await statements.mock.contexts.at(-1).run(`explain (analyze, format json) ${text}`, values, 'each');
  const explained = row['QUERY PLAN'];
  const below = (step) => [step, ...(step.Plans ?? []).flatMap(below)];
  return below((typeof explained === 'string' ? JSON.parse(explained) : explained)[0].Plan);
}
const rowsOf = (step) =>
  step['Actual Loops'] * (step['Actual Rows'] + (step['Rows Removed by Filter'] ?? 0)) +
  step['Actual Loops'] * (step['Rows Removed by Join Filter'] ?? 0);

test('the notes on one doc are found by their foreign key', async () => {
  const steps = await stepsOf('a', { doc: { id: { eq: 3 } } });
  expect(Math.max(...steps.map(rowsOf))).toBeLessThan(10);
});

test.each(Object.keys(through))('a long list of ids on `%s` is not gone through for each note', async (relation) => {
  const steps = await stepsOf('a', through[relation]({ id: { in: many } }));
  const withList = (step, part) => step[part]?.includes(`{${many.slice(0, 3)},`);
  expect(steps.some((step) => withList(step, 'Index Cond') || withList(step, 'Filter'))).toBe(true);
  expect(steps.filter((step) => withList(step, 'Index Cond') && step['Actual Loops'] > 1)).toEqual([]);
});

test.each(['some', 'none'])('`%s` through a join table does not try each note with each doc', async (quantifier) => {
  const steps = await stepsOf(root, { cites: { [quantifier]: { odd: { eq: true } } } });
  expect(Math.max(...steps.map(rowsOf))).toBeLessThan(50 * ROWS);
});
