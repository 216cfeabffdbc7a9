import fc from 'fast-check';
import { expect } from 'vitest';
import { root, startApp } from '../../support/app.js';
import { fieldName, holds, kindsOf, modelsOf, typeName } from './language.js';

/** Users and the objects of each type have these ids, so that random tuples often meet, and form cycles. */
const ids = ['a', 'b', 'c', 'd'];

function randomTuples(types) {
  const id = fc.constantFrom(...ids);
  const slots = modelsOf(types).flatMap((type) =>
    Object.entries(types[type]).flatMap(([relation, node]) => kindsOf(node).map((kind) => ({ type, relation, kind }))),
  );
  const tuples = slots.map((slot) =>
    fc
      .array(fc.record({ id, user: id }), slot.kind === 'user:*' ? { maxLength: 1 } : { minLength: 3, maxLength: 5 })
      .map((drawn) => drawn.map((tuple) => ({ ...slot, ...tuple }))),
  );
  return fc.tuple(...tuples).map((drawn) => drawn.flat());
}

async function store(app, types, tuples) {
  for (const type of modelsOf(types)) {
    const name = typeName(type);
    const updates = ids.map((id) => {
      const input = Object.entries(types[type]).flatMap(([relation, node]) =>
        kindsOf(node).map((kind) => {
          const own = tuples.filter(
            (it) => it.type === type && it.id === id && it.relation === relation && it.kind === kind,
          );
          const value = kind === 'user:*' ? own.length > 0 : [...new Set(own.map(({ user }) => user))];
          return `${fieldName(types, relation, kind)}: ${JSON.stringify(value)}`;
        }),
      );
      return `${id}: update${name}(id: "${id}", input: { ${input} }) { id }`;
    });
    await app.data(root, `mutation { ${updates} }`);
  }
}

/**
 * Asks `can`, lists and `whoCan` on random tuples, and expects what the model means. `asked` names relations as
 * `type#relation`; by default all. Gives how many answers were yes and no.
 */
export async function expectSameAnswers(types, sdl, { asked, seed = 1, worlds = 2 } = {}) {
  const all = modelsOf(types).flatMap((type) => Object.keys(types[type]).map((relation) => `${type}#${relation}`));
  const questions = (asked ?? all).map((name) => name.split('#'));
  const counts = { true: 0, false: 0 };
  const app = await startApp(sdl, { rename: { Group: 'OwnGroup', Role: 'OwnRole' } });
  try {
    const { Query } = app.grantline.schema.getTypeMap();
    const listOf = (type) =>
      Object.values(Query.getFields()).find((it) => `${it.type}` === `${typeName(type)}Connection`).name;
    const creates = modelsOf(types).flatMap((type) =>
      ids.map((id) => `${type}${id}: create${typeName(type)}(input: { id: "${id}" }) { id }`),
    );
    await app.data(root, `mutation { ${creates} }`);
    for (const tuples of fc.sample(randomTuples(types), { seed, numRuns: worlds, unbiased: true })) {
      await store(app, types, tuples);
      for (const [index, [type, relation]] of questions.entries()) {
        const about = (id) => `permission: "app.${relation}_${type}", id: "${id}"`;
        const label = `${type}#${relation} in ${sdl}\n${JSON.stringify(tuples)}`;
        const is = (user, id) => holds(types, tuples, user, type, id, relation);
        for (const user of ids.slice(0, 2)) {
          const list = `list: ${listOf(type)}(where: { _can: "${relation}" }) { nodes { id } }`;
          const data = await app.data(user, `{ ${list} ${ids.map((id) => `${id}: can(${about(id)})`)} }`);
          const expected = ids.filter((id) => is(user, id));
          expect([ids.filter((id) => data[id]), data.list.nodes.map(({ id }) => id)], `${user}: ${label}`).toEqual([
            expected,
            expected,
          ]);
          for (const id of ids) counts[is(user, id)]++;
        }
        const id = ids[index % ids.length];
        const { whoCan } = await app.data(root, `{ whoCan(${about(id)}) { userIds audiences exact } }`);
        const isPublic = is('stranger', id);
        expect(whoCan.audiences, label).toEqual([isPublic ? 'AUTHENTICATED' : 'SUPERUSER']);
        if (!isPublic)
          expect(whoCan, label).toMatchObject({ userIds: ids.filter((user) => is(user, id)), exact: true });
      }
    }
  } finally {
    await app.close();
  }
  return counts;
}
