// OpenFGA's modelling language without conditions: read, evaluated naively, and translated as docs/coming-from.md says.

/** Gives `{ type: { relation: expression } }`. An expression has one of `direct`, `same`, `from`, `or`, `and`, `but`. */
export function parseModel(text) {
  const types = {};
  let relations;
  for (const [, type, name, definition] of text.matchAll(/^\s*(?:type (\w+)|define (\w+): (.*))$/gm)) {
    if (type) relations = types[type] = {};
    else relations[name] = expression(definition.match(/\[.*?\]|but not|\w+|[()]/g));
  }
  return types;
}

function expression(tokens) {
  const term = () => {
    const token = tokens.shift();
    if (token === '(') return [expression(tokens), tokens.shift()][0];
    if (token.startsWith('[')) return { direct: token.slice(1, -1).split(', ') };
    return tokens[0] === 'from' ? { asked: token, from: tokens.splice(0, 2)[1] } : { same: token };
  };
  let result = term();
  while (tokens.length > 0 && tokens[0] !== ')') result = { [tokens.shift().split(' ')[0]]: [result, term()] };
  return result;
}

const operands = (node) => node.or ?? node.and ?? node.but ?? [];

/** The kinds of user that a tuple may name, such as `user`, `user:*`, `folder` or `team#member`. */
export const kindsOf = (node) => node.direct ?? operands(node).flatMap(kindsOf);

/** A tuple is `{ type, id, relation, kind, user }`. What is excluded is settled first, and a cycle gives nothing. */
export function holds(types, tuples, user, type, id, relation, above = []) {
  const place = `${type}:${id}#${relation}`;
  if (above.includes(place) || !types[type][relation]) return false;
  const on = (name) => tuples.filter((it) => it.type === type && it.id === id && it.relation === name);
  const test = (node, seen) => {
    const ask = (...question) => holds(types, tuples, user, ...question, seen);
    if (node.or) return node.or.some((item) => test(item, seen));
    if (node.and) return node.and.every((item) => test(item, seen));
    if (node.but) return test(node.but[0], seen) && !test(node.but[1], []);
    if (node.same) return ask(type, id, node.same);
    if (node.from) return on(node.from).some((it) => ask(it.kind, it.user, node.asked));
    return on(relation).some((it) => {
      const [kind, inner] = it.kind.split('#');
      return inner ? ask(kind, it.user, inner) : kind === 'user:*' || (kind === 'user' && it.user === user);
    });
  };
  return test(types[type][relation], [...above, place]);
}

const upperFirst = (name) => name[0].toUpperCase() + name.slice(1);
export const typeName = upperFirst;

/** Users are a model only where they have relations of their own. */
export const modelsOf = (types) => Object.keys(types).filter((type) => Object.keys(types[type]).length > 0);

export function fieldName(types, relation, kind) {
  if (kind === 'user:*') return `${relation}Public`;
  return (
    relation + (kind === 'user' && !modelsOf(types).includes(kind) ? 'Users' : kind.split('#').map(upperFirst).join(''))
  );
}

export function translate(types) {
  const isModel = (kind) => modelsOf(types).includes(kind.split('#')[0]);
  const some = (relation, kind, filter) => `{ ${fieldName(types, relation, kind)}: { some: ${filter} } }`;
  const can = (action) => `{ _can: "${action}" }`;

  function filterOf(node, type, relation) {
    const [left, right] = operands(node).map((item) => filterOf(item, type, relation));
    if (node.but) return `{ and: [${left}, { not: ${right} }] }`;
    if (left) return `{ ${node.or ? 'or' : 'and'}: [${left}, ${right}] }`;
    if (node.same) return can(node.same);
    if (node.from) {
      const parents = kindsOf(types[type][node.from]).filter((kind) => types[kind][node.asked]);
      return `{ or: [${parents.map((kind) => some(node.from, kind, can(node.asked)))}] }`;
    }
    const ways = node.direct.flatMap((kind) => {
      if (kind.includes('#')) return some(relation, kind, can(kind.split('#')[1]));
      if (kind === 'user:*') return `{ ${relation}Public: { eq: true } }`;
      if (kind !== 'user') return [];
      return isModel(kind)
        ? some(relation, kind, '{ id: { eq: "$user.id" } }')
        : `{ ${relation}Users: { contains: "$user.id" } }`;
    });
    return `{ or: [${ways}] }`;
  }

  const models = modelsOf(types).map((type) => {
    const relations = Object.entries(types[type]);
    const actions = relations.map(([name]) => name);
    const rules = relations.map(([name, node]) => `@allow(actions: ["${name}"], where: ${filterOf(node, type, name)})`);
    const fields = relations.flatMap(([name, node]) =>
      kindsOf(node).map((kind) => {
        const stored = isModel(kind) ? `[${typeName(kind.split('#')[0])}!]!` : kind === 'user' ? '[ID!]' : 'Boolean';
        return `${fieldName(types, name, kind)}: ${stored}`;
      }),
    );
    return `type ${typeName(type)} @model(permissions: ${JSON.stringify(actions)})
      ${rules.join('\n')}
      @allow(actions: ["view"], where: { or: [${actions.map(can)}] })
      { id: String! @field(primary: true) ${fields.join(' ')} }`;
  });
  return models.join('\n');
}
