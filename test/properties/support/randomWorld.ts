import fc from 'fast-check';
import { actions, ADD_GRANT, documents, groupIds, permissionOf, roles, times, titles, userIds, uuid } from './cast.js';

const { constantFrom: oneOf } = fc;

/** Objects are known by a number below this, from which `idOf` makes their id. Not every number is in use. */
export const NUMBERS = 7;
export const number = fc.nat(NUMBERS - 1);

export const scalarValues = {
  title: oneOf(null, ...titles),
  size: oneOf(null, 0, 1, 2, 3),
  flag: fc.boolean(),
  at: oneOf(null, ...times),
  owner: oneOf(null, ...userIds),
  readers: fc.option(fc.subarray(userIds, { maxLength: 2 }), { freq: 3 }),
  data: oneOf(null, ...documents),
  slug: oneOf(null, 's0', 's1', 's2', 's3'),
};

export const owningRelations = (model) => model.relations.filter(({ inverseOf }) => !inverseOf);
export const randomLinks = ({ many }) =>
  many ? fc.uniqueArray(number, { maxLength: 3 }) : fc.option(number, { freq: 8 }).map((n) => (n === null ? [] : [n]));

export function randomRow(model) {
  const links = owningRelations(model).map((relation) => [relation.name, randomLinks(relation)]);
  return fc.record({ n: number, ...scalarValues, team: oneOf(null, ...groupIds), ...Object.fromEntries(links) });
}

const holder = oneOf(...userIds, ...groupIds);
const state = oneOf('lasting', 'lasting', 'lasting', 'expiring', 'expiring', 'expired', 'suspended');

/** Most actions of one model for one user. Single grants seldom add up to what sharing a whole model needs. */
function randomSteward({ name }) {
  const states = fc.tuple(...actions.map(() => fc.oneof(oneOf('lasting'), state)));
  return fc
    .tuple(oneOf(...userIds), states)
    .map(([user, drawn]) => actions.map((action, i) => ({ holder: user, state: drawn[i], model: name, action })));
}

export function randomGrant({ models }) {
  const model = oneOf(...models.map(({ name }) => name));
  const common = { holder, state };
  const action = oneOf('view', 'view', 'change', ...actions);
  return fc.oneof(
    { weight: 8, arbitrary: fc.record({ ...common, model, n: number, action }) },
    { weight: 2, arbitrary: fc.record({ ...common, model, n: number, role: oneOf(...roles) }) },
    { weight: 2, arbitrary: fc.record({ ...common, model, action: oneOf(...actions) }) },
    fc.record({ ...common, permission: oneOf(ADD_GRANT) }),
    fc.record({ ...common, model, role: oneOf(...roles) }),
    { weight: 2, arbitrary: fc.record({ ...common, role: oneOf(...roles) }) },
  );
}

/** Rows with cycles and nulls, nested groups, roles that include roles, and grants of every kind. */
export function randomWorld(schema) {
  const { models } = schema;
  const permissions = models.flatMap((model) => actions.map((action) => permissionOf(model, action)));
  const rows = models.map((model) => [model.name, fc.array(randomRow(model), { minLength: 5, maxLength: 10 })]);
  const group = (id, index) =>
    fc.record({
      id: oneOf(id),
      users: fc.subarray(userIds, { maxLength: 2 }),
      groups: fc.subarray(groupIds.slice(index + 1)),
    });
  const role = (name, index) =>
    fc.record({
      id: oneOf(uuid('b', index)),
      name: oneOf(name),
      permissions: fc.subarray(permissions, { maxLength: 4 }),
      includes: fc.subarray(roles.slice(index + 1)),
    });
  return fc
    .record({
      rows: fc.record(Object.fromEntries(rows)),
      groups: fc.tuple(...groupIds.map(group)),
      roles: fc.tuple(...roles.map(role)),
      grants: fc.array(randomGrant(schema), { maxLength: 24, size: 'max' }),
      stewards: fc.tuple(...models.map(randomSteward)),
    })
    .map(({ stewards, ...world }) => {
      const grants = [...stewards.flat(), ...world.grants].map((grant, index) => ({ ...grant, id: uuid('c', index) }));
      return consistent(schema, { ...world, grants });
    });
}

/** A copy without whatever would break a key, a unique constraint or a foreign key. */
export function consistent({ models }, world) {
  const rows = {};
  for (const { name } of models) rows[name] = distinct(world.rows[name], ({ n }) => n).map((row) => ({ ...row }));
  const exists = (name, n) => rows[name].some((row) => row.n === n);
  for (const model of models) {
    const slugs = new Set();
    for (const row of rows[model.name]) {
      if (slugs.has(row.slug)) row.slug = null;
      slugs.add(row.slug);
    }
    for (const { name, target, kind } of owningRelations(model)) {
      const taken = new Set();
      for (const row of rows[model.name]) {
        row[name] = row[name].filter((n) => exists(target.name, n) && !taken.has(n));
        if (kind === 'oneToOne') taken.add(row[name][0]);
      }
    }
  }
  const grants = distinct(world.grants, ({ holder, model, n, action, role }) => `${[holder, model, n, action, role]}`);
  return { ...world, rows, grants: grants.filter(({ model, n }) => n === undefined || exists(model, n)) };
}

function distinct(items, identity) {
  return items.filter((item, index) => items.findIndex((other) => identity(other) === identity(item)) === index);
}
