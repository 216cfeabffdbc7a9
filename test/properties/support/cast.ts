// The people and values that every random case draws from. They are few, so that they often meet.

export const users = [
  { id: 'u0', claims: { level: 1, titles: ['a', 'b'], friends: ['u1', 'u3'] } },
  { id: 'u1', claims: { level: 3 } },
  { id: 'u2', claims: {} },
  { id: 'u3', staff: true, claims: { level: 2, titles: ['ab'], friends: ['u0'] } },
  { id: 'u4', active: false, claims: { level: 2, titles: ['a'] } },
];
export const superuser = { id: 'root', superuser: true, claims: {} };
export const viewers = [...users, null];
export const activeUsers = users.filter(({ active }) => active !== false);
export const userIds = users.map(({ id }) => id);

export const actions = ['view', 'add', 'change', 'delete', 'share', 'review'];
export const objectActions = actions.filter((action) => action !== 'add');

export const uuid = (kind, index) => `00000000-0000-4000-8000-${kind}${String(index).padStart(11, '0')}`;
export const groupIds = [0, 1, 2].map((index) => uuid('a', index));
export const roles = ['r0', 'r1', 'r2'];

export const ADD_GRANT = 'auth.add_grant';
const farFuture = '2999-01-01T00:00:00.000Z';

/** When a grant in each of these states ends. */
export const expiries = { expiring: farFuture, expired: '2001-01-01T00:00:00.000Z' };

/** In order, with "$now" between the last two. */
export const times = [
  '2020-01-01T00:00:00.000Z',
  '2020-01-01T00:00:00.000001Z',
  '2020-01-01T00:00:00.000002Z',
  '2020-01-01T00:00:00.001Z',
  farFuture,
];

/** These sort alike in every collation. */
export const titles = ['', 'a', 'ab', 'b', 'ba'];

export const documents = [{}, { a: 1 }, { a: 1, b: [1, 2] }, { b: [2] }, [1], 'a'];

/** For each kind of key: its fields, and the parts of the nth key. A larger n sorts later. */
export const keyKinds = {
  int: { fields: { code: 'Int' }, parts: (n) => [n + 8] },
  bigint: { fields: { code: 'BigInt' }, parts: (n) => [String(2n ** 53n + BigInt(n))] },
  text: { fields: { code: 'String' }, parts: (n) => [`k${n}"'\\,?`] },
  uuid: { fields: { code: 'UUID' }, parts: (n) => [uuid('f', n)] },
  composite: { fields: { code: 'Int', part: 'String' }, parts: (n) => [n >> 1, n % 2 ? 'y"' : 'x,'] },
};

export function idOf(model, n) {
  const parts = keyKinds[model.keyKind].parts(n).map(String);
  return parts.length === 1 ? parts[0] : JSON.stringify(parts);
}

export const permissionOf = (model, action) => `app.${action}_${model.name.toLowerCase()}`;

/** A value as GraphQL source. `ASC` and `DESC` are the only enum values in use. */
function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (value === 'ASC' || value === 'DESC') return value;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{${argumentList(value)}}`;
}

export function argumentList(values) {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}: ${literal(value)}`).join(', ');
}
