import assert from 'node:assert/strict';
import { median } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';

const ROWS = 2000;
const OWNERS = 100;

/** Each level may be viewed by whoever may change a parent, and changed by whoever may view one. */
export async function levels({ scratch, pace }) {
  const rows = [];
  for (const [count, parents] of [
    [3, ['a']],
    [6, ['a']],
    [6, ['a', 'b']],
    [12, ['a', 'b']],
  ]) {
    await using library = await openGrantline(
      await scratch(`levels_${count}_${parents.length}`),
      sdlOf(count, parents),
    );
    const time = async (query, expected) => {
      const times = [];
      for (let round = 0; round <= pace.rounds; round++) {
        const { result, ms } = await library.measure(() => library.run({ id: 'user1' }, query));
        assert.deepEqual(JSON.parse(JSON.stringify(result)), { data: expected });
        times.push(ms);
      }
      return [times[0], median(times.slice(1))];
    };
    const page = `{ page: level${count}s(first: 5) { nodes { id } } }`;
    const [empty] = await time(page, { page: { nodes: [] } });
    await fill(library.orm.em, count, parents);
    const nodes = Array.from({ length: 5 }, (_, n) => ({ id: 1 + n * OWNERS }));
    const [, full] = await time(page, { page: { nodes } });
    const [, can] = await time(`{ can(permission: "app.change_level${count}", id: 1) }`, { can: true });
    rows.push({
      Levels: count,
      Parents: parents.length,
      'First page, empty': empty,
      'Page, filled': full,
      '`can`': can,
    });
  }
  return { title: `Levels of \`via\` with \`viaAction\`, ms; filled with ${ROWS} rows each`, rows };
}

function sdlOf(count, parents) {
  const rules = (parent) => `@allow(actions: ["view"], via: "${parent}", viaAction: "change")
    @allow(actions: ["change"], via: "${parent}", viaAction: "view")`;
  const level = (n) => `type Level${n} @model(table: "level${n}") ${parents.map(rules).join(' ')}
    { id: Int! ${parents.map((parent) => `${parent}: Level${n - 1}`).join(' ')} }`;
  const top =
    'type Level0 @model(table: "level0") @allow(actions: ["view", "change"], owner: "who") { id: Int! who: ID }';
  return [top, ...Array.from({ length: count }, (_, n) => level(n + 1))].join('\n');
}

/** A row's parents have its own number and, with two, the next number of the same owner. */
async function fill(em, count, parents) {
  const numbers = `from generate_series(1, ${ROWS}) n`;
  await em.execute(`insert into level0 (id, who) select n, 'user' || n % ${OWNERS} ${numbers}`);
  const links = parents.map((_, index) => `(n - 1 + ${index * OWNERS}) % ${ROWS} + 1`);
  for (let n = 1; n <= count; n++) {
    await em.execute(`insert into level${n} (id, ${parents.map((p) => `${p}_id`)}) select n, ${links} ${numbers}`);
  }
  await em.execute('analyze');
}
