import assert from 'node:assert/strict';
import { median } from '../harness/interleave.js';
import { openGrantline } from '../harness/openGrantline.js';

const owner = { id: 'owner' };

/** Every model has an object with a grant, so that a list of all grants needs the rules of them all. */
export async function manyModels({ scratch, pace }) {
  const rows = [];
  for (const count of [20, 200]) {
    const numbers = Array.from({ length: count }, (_, n) => n);
    await using library = await openGrantline(await scratch(`grants_${count}`), numbers.map(modelType).join('\n'));
    for (const n of numbers) {
      await library.orm.em.execute(`insert into thing${n} (id, owner) values (1, 'owner')`);
      await library.grantline.trusted().grant({ user: 'reader', permissions: [`app.view_thing${n}x`], ids: ['1'] });
    }
    const times = { '`grant`': [], '`revoke`': [], "An object's grants": [], 'Pending requests': [], 'All grants': [] };
    const time = async (name, query) => {
      const { result, ms } = await library.measure(() => library.run(owner, query));
      assert.equal(result.errors, undefined);
      times[name].push(ms);
      return result.data;
    };
    for (let round = 0; round < pace.rounds; round++) {
      const input = '{ user: "guest", permissions: ["app.view_thing0x"], ids: [1] }';
      const { grant } = await time('`grant`', `mutation { grant(input: ${input}) { id } }`);
      await time('`revoke`', `mutation { revoke(id: "${grant[0].id}") }`);
      const about = '{ model: { eq: "app.thing0x" }, objectId: { eq: "1" } }';
      assert.equal(
        (await time("An object's grants", `{ grants(where: ${about}) { nodes { id } } }`)).grants.nodes.length,
        1,
      );
      await time('Pending requests', '{ grants(where: { status: { eq: REQUESTED } }) { totalCount } }');
      assert.equal((await time('All grants', '{ grants(first: 20) { nodes { id } } }')).grants.nodes.length, 20);
    }
    rows.push({
      Models: count,
      ...Object.fromEntries(Object.entries(times).map(([name, all]) => [name, median(all)])),
    });
  }
  return { title: 'Grants as the schema grows, ms', rows };
}

function modelType(n) {
  return `type Thing${n}x @model(table: "thing${n}") @allow(actions: ["*"], owner: "owner") { id: Int! owner: ID! }`;
}
