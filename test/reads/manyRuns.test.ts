import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.js';

const ROWS = 3000;
const groupId = (n) => `('00000000-0000-4000-8000-' || lpad((${n})::text, 12, '0'))::uuid`;

/** Three rows share each value, so a page can end in the middle of a tie. */
const orders = [
  ['DateTime', '-at', `timestamptz '2026-01-01Z' + n / 3 * interval '1 second'`],
  ['Date', 'at', `date '2026-01-01' + n / 3`],
  ['Int', '-at', 'n / 3 - 500'],
  ['UUID', 'at', groupId('n / 3')],
  ['String', 'at', `lpad((n / 3)::text, 5, '0')`],
];

/** By viewer: the boxes that they own, and the notes of each of their groups. */
const viewers = {
  // More parents than a trial takes, and too few rows for a scan.
  boxes: { owns: (box) => box >= 500 && box < 800, groups: [] },
  // Each group has the same notes.
  alike: { owns: () => false, groups: Array.from({ length: 8 }, () => (n) => n % 7 === 0) },
  // One run has the whole page, and the others are empty.
  skewed: { owns: (box) => box === 900, groups: [(n) => n % 2 === 0, ...Array(8).fill(() => false)] },
  // The boxes are empty and each group has one note, so the bound is the value of the page's last rows.
  exact: {
    owns: (box) => box > 1000 && box < 1300,
    groups: Array.from({ length: 30 }, (_, k) => (n) => n === 1500 + k),
  },
  mixed: { owns: (box) => box % 20 === 1 && box < 500, groups: [0, 1, 2, 3].map((k) => (n) => n % 11 === k) },
  stranger: { owns: () => false, groups: Array(8).fill(() => false) },
};
const all = Array.from({ length: ROWS }, (_, n) => n);
const boxOf = (n) => Math.floor(n / 3);

describe.each(orders)('a list by a %s (%s), from many groups and parents', (type, order, value) => {
  let app;
  beforeAll(async () => {
    app = await startApp(/* GraphQL */ `
      type Box @model @allow(actions: ["view"], owner: "owner") { id: Int! owner: ID }
      type Note @model(ordering: ["${order}"]) @allow(actions: ["view"], via: "box") {
        id: Int! at: ${type}! odd: Boolean! box: Box!
      }`);
    await app.sql(`insert into app_box select n, null from generate_series(0, ${ROWS / 2}) n;
      insert into app_note (id, at, odd, box_id) select n, ${value}, n % 5 > 0, n / 3 from generate_series(0, ${ROWS - 1}) n`);
    let group = 0;
    for (const [user, { owns, groups }] of Object.entries(viewers)) {
      await app.sql(`update app_box set owner = '${user}' where id = any('{${all.filter(owns)}}')`);
      for (const holds of groups) {
        const id = groupId(++group);
        await app.sql(`insert into grantline."group" (id, name) values (${id}, 'group ${group}');
          insert into grantline.membership values (${id}, '${user}');
          insert into grantline.grant_on_app_note (group_id, permission, model, object_id, key_0)
          select ${id}, 'app.view_note', 'app.note', n, n from unnest('{${all.filter(holds)}}'::int[]) n`);
      }
    }
  });
  afterAll(() => app.close());

  const LIST = `query ($first: Int, $last: Int, $after: String, $where: NoteFilter) {
    notes(first: $first, last: $last, after: $after, where: $where) { nodes { id } pageInfo { endCursor } } }`;

  test.each(Object.keys(viewers))('gives "%s" all that they hold and no more', async (user) => {
    const { owns, groups } = viewers[user];
    const expected = all
      .filter((n) => owns(boxOf(n)) || groups.some((holds) => holds(n)))
      .toSorted((a, b) => (order === 'at' ? 0 : boxOf(b) - boxOf(a)));
    const read = async (variables) => {
      const { nodes, pageInfo } = (await app.data(user, LIST, variables)).notes;
      return { ids: nodes.map(({ id }) => id), after: pageInfo.endCursor };
    };
    for (const where of [null, { odd: { eq: true } }]) {
      const wanted = expected.filter((n) => !where || n % 5 > 0);
      for (const size of [20, 100]) {
        const { ids, after } = await read({ first: size, where });
        expect([...ids, ...(await read({ first: size, after, where })).ids]).toEqual(wanted.slice(0, 2 * size));
        expect((await read({ last: size, where })).ids).toEqual(wanted.slice(-size));
      }
    }
  });
});
