import fc from 'fast-check';
import { actions, argumentList, idOf, objectActions, permissionOf } from './cast.js';
import { randomFilter, randomOrder } from './randomFilter.js';
import { randomGrouping, randomRelatedOrder, totalsSelection } from './randomTotals.js';
import { number } from './randomWorld.js';
import { getField, listField } from './readAll.js';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const aliased = (prefix) => (fields) => fields.map((field, index) => `${prefix}${index}: ${field}`).join(' ');
const called = (name, args) => (argumentList(args) ? `${name}(${argumentList(args)})` : name);
const reasons = (depth) => `{ kind matched text source ${depth > 0 ? `because ${reasons(depth - 1)}` : ''} }`;

export const pageSelection = 'totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';

export function listArguments(model) {
  return fc.record({
    where: maybe(randomFilter(model, { depth: 2 })),
    orderBy: maybe(fc.oneof(randomOrder, randomRelatedOrder(model))),
  });
}

/** A query with nested lists, filters, orders, counts, totals, look-ups, cursors, aliases, fragments and questions about permissions. */
export function randomQuery({ models }) {
  const lists = new Map(models.map((model) => [model, listArguments(model)]));
  const selections = new Map();

  function connection(name, model, depth) {
    const window = fc.oneof(fc.record({ first: fc.nat(4) }), fc.record({ last: fc.nat(4) }));
    return fc
      .tuple(lists.get(model), window, selection(model, depth), maybe(randomGrouping(model)))
      .map(
        ([args, size, node, grouping]) =>
          `${called(name, { ...args, ...size })} { ${pageSelection} edges { cursor node ${node} } ${grouping ? totalsSelection(grouping) : ''} }`,
      );
  }

  function selection(model, depth) {
    const place = `${model.name} ${depth}`;
    if (selections.has(place)) return selections.get(place);
    const own = ['title', 'size', 'flag', 'at', 'owner', 'readers', 'data', 'slug', 'team { name }', '__typename'];
    const relations = (depth > 0 ? model.relations : []).flatMap(({ name, many, target }) => {
      const inner = selection(target, depth - 1);
      if (!many) return inner.map((fields) => `${name} ${fields}`);
      const list = fc.tuple(lists.get(target), inner).map(([args, fields]) => `${called(name, args)} ${fields}`);
      return [list, connection(`${name}Connection`, target, depth - 1)];
    });
    const field = fc.oneof(
      fc.constantFrom(...own, `viewerCan { ${objectActions.join(' ')} }`),
      ...(relations.length > 0 ? [fc.oneof(...relations)] : []),
    );
    const fields = (prefix) => fc.array(field, { minLength: 1, maxLength: 2 }).map(aliased(prefix));
    const made = fc.tuple(fields('a'), fields('b')).map(([a, b]) => `{ _id ${a} ... on ${model.name} { ${b} } }`);
    return selections.set(place, made).get(place);
  }

  const rootField = (model) => {
    const id = number.map((n) => idOf(model, n));
    const permission = (names) => fc.constantFrom(...names.map((action) => permissionOf(model, action)));
    const question = fc.oneof(
      { weight: 6, arbitrary: fc.record({ permission: permission(objectActions), id }) },
      fc.record({ permission: permission(actions) }),
    );
    return fc.oneof(
      { weight: 3, arbitrary: connection(listField(model), model, 2) },
      fc.tuple(id, selection(model, 2)).map(([value, fields]) => `${called(getField(model), { id: value })} ${fields}`),
      fc
        .tuple(fc.constantFrom('s0', 's1', 's2'), selection(model, 1))
        .map(([slug, fields]) => `${called(`${getField(model)}BySlug`, { slug })} ${fields}`),
      question.map((args) => called('can', args)),
      { weight: 3, arbitrary: question.map((args) => `${called('explain', args)} { allowed reasons ${reasons(4)} }`) },
    );
  };
  const own = fc.constantFrom('viewer { roles permissions }', `grants { ${pageSelection} nodes { id objectId } }`);
  const field = fc.oneof(...models.map((model) => ({ weight: 6, arbitrary: rootField(model) })), own);
  return fc.array(field, { minLength: 1, maxLength: 3 }).map((fields) => `{ ${aliased('f')(fields)} }`);
}
