// The writes of several objects, or with a condition. Each is said to fare as its single writes would, in their order.
import fc from 'fast-check';
import { argumentList, idOf, keyKinds } from './cast.js';
import { Naive } from './Naive.js';
import { owningRelations } from './randomWorld.js';

export const forms = ['createMany', 'updateMany', 'deleteMany', 'nested', 'targets', 'links', 'upsert', 'expect'];
export const randomForm = fc.constantFrom(...forms);

const batch = '{ count ids nodes { _id } }';
const keyOf = ({ keyKind }, n) =>
  Object.fromEntries(
    Object.keys(keyKinds[keyKind].fields).map((name, index) => [name, keyKinds[keyKind].parts(n)[index]]),
  );
const without = (input, name) => Object.fromEntries(Object.entries(input).filter(([key]) => key !== name));

/** A single write's input as GraphQL takes it. */
export function inputOf({ model, kind, n, input }) {
  const values = { ...input };
  for (const { name, many, target } of owningRelations(model).filter((relation) => relation.name in input)) {
    const ids = input[name].map((other) => idOf(target, other));
    values[name] = many ? ids : (ids[0] ?? null);
  }
  return kind === 'create' ? { ...values, ...keyOf(model, n) } : values;
}

/**
 * Undefined where the form does not suit the world. `single(kind, model, index)` aims a write. `steps` gives the single
 * writes in a world, and `result` what the field gives in the world after them.
 */
export function formOf(naive, form, model, turn, single) {
  const pick = (items) => items[turn % items.length];
  const views = (after, n) => after.holds(model, after.row(model, n), 'view');
  const free = (of) => [7, 8, 9].filter((n) => !naive.row(of, n));
  const one = (write, values, extra = {}) => ({
    source: `${write.kind}${model.name}(${argumentList({ ...(write.kind === 'update' && { id: idOf(model, write.n) }), input: values, ...extra })}) { _id }`,
    result: (after) => (views(after, write.n) ? { _id: idOf(model, write.n) } : null),
  });
  const many = (numbers, named) => (after) => ({
    count: numbers.length,
    ids: numbers.filter((n) => named || views(after, n)).map((n) => idOf(model, n)),
    nodes: numbers.filter((n) => views(after, n)).map((n) => ({ _id: idOf(model, n) })),
  });
  const parent = () => single(turn % 2 ? 'create' : 'update', model, 0);
  const own = owningRelations(model);

  if (form === 'createMany') {
    const numbers = free(model).slice(0, 2 + (turn % 2));
    const steps = numbers.map((n, index) => ({ ...single('create', model, index), n }));
    // Some point at one another, forwards or backwards.
    const loop = own.find(({ target }) => target === model);
    if (loop && numbers.length > 1 && turn % 3 > 0) steps[turn % 2].input[loop.name] = [numbers[1 - (turn % 2)]];
    const source = `create${model.name}s(${argumentList({ inputs: steps.map(inputOf) })}) ${batch}`;
    return numbers.length > 1 && { source, steps, result: many(numbers) };
  }
  if (form === 'updateMany' || form === 'deleteMany') {
    const kind = form.replace('Many', '');
    const allowed = naive.rows(model, turn % 3 ? { update: 'change', delete: 'delete' }[kind] : 'view');
    const numbers = allowed.map(({ n }) => n).toSorted((a, b) => a - b);
    // One statement may delete two rows of which one needs the other.
    if (
      numbers.length < 2 ||
      (kind === 'delete' && own.some((it) => it.target === model && it.onDelete === 'RESTRICT'))
    )
      return undefined;
    const write = single(kind, model, 0);
    const equals = (n) => Object.fromEntries(Object.entries(keyOf(model, n)).map(([name, eq]) => [name, { eq }]));
    const args = {
      where: turn % 3 ? { or: numbers.map(equals) } : {},
      input: kind === 'update' ? inputOf(write) : undefined,
    };
    const steps = numbers.map((n) => ({ ...write, n, mayBeGone: kind === 'delete' }));
    return { source: `${kind}${model.name}s(${argumentList(args)}) ${batch}`, steps, result: many(numbers, true) };
  }
  if (form === 'nested' || form === 'targets') {
    const list = pick(
      model.relations.filter(({ many: isList, inverseOf }) => isList && Boolean(inverseOf) === (form === 'nested')),
    );
    if (!list) return undefined;
    const write = { ...parent(), touches: [list.name] };
    const back = list.inverseOf?.name;
    const numbers = free(list.target)
      .filter((n) => list.target !== model || n !== write.n)
      .slice(0, 2);
    const made = numbers.map((n, index) => ({ ...single('create', list.target, index + 1), n }));
    const nested = made.map((step) => without(inputOf(step), back));
    if (back) {
      const children = made.map((step) => ({ ...step, input: { ...step.input, [back]: [write.n] } }));
      return { ...one(write, { ...inputOf(write), [`${list.name}Create`]: nested }), steps: [write, ...children] };
    }
    const rest = { ...write, input: without(write.input, list.name) };
    const first = write.kind === 'update' && made.length > 0 ? [{ ...write, input: {}, touches: [] }] : [];
    return {
      ...one(rest, { ...inputOf(rest), [`${list.name}Create`]: nested }),
      steps: [...first, ...made, { ...rest, adds: { [list.name]: numbers } }],
    };
  }
  const write = single('update', model, 0);
  if (form === 'links') {
    const list = pick(own.filter((relation) => relation.many));
    if (!list) return undefined;
    const [added, ...removed] = [turn % 7, (turn >> 3) % 7].filter((n, index, all) => all.indexOf(n) === index);
    const rest = { ...write, input: without(write.input, list.name) };
    const ids = (numbers) => numbers.map((n) => idOf(list.target, n));
    const values = { ...inputOf(rest), [`${list.name}Add`]: ids([added]), [`${list.name}Remove`]: ids(removed) };
    return {
      ...one(rest, values),
      steps: [{ ...rest, touches: [list.name], adds: { [list.name]: [added] }, removes: { [list.name]: removed } }],
    };
  }
  if (form === 'expect') {
    const expect = { flag: { eq: turn % 2 === 0 } };
    return (
      !model.guards.flag?.length && {
        ...one(write, inputOf(write), { expect }),
        steps: [{ ...write, expects: turn % 2 === 0 }],
      }
    );
  }
  const slug = pick(['s0', ...naive.rows(model).flatMap((row) => row.slug ?? [])]);
  const match = naive.rows(model, 'view').find((row) => row.slug === slug);
  const [n] = match ? [match.n] : free(model);
  if (model.guards.slug?.length || n === undefined) return undefined;
  const created = { ...write, kind: 'create', n, input: { ...write.input, slug } };
  const step = match ? { ...write, n, input: without(write.input, 'slug') } : created;
  return {
    ...one(step, {}),
    source: `upsert${model.name}(${argumentList({ on: ['slug'], input: inputOf(created) })}) { _id }`,
    steps: [step],
  };
}

/** "Every object is judged as if it were written alone, after those before it." Any of their refusals may be the one told. */
export function naiveForm(before, { form, steps, result }, rowWrite) {
  const { schema, world: start, viewer } = before;
  let naive = before;
  const refusals = [];
  for (const step of steps) {
    if (step.mayBeGone && !naive.row(step.model, step.n)) continue;
    const { why, codes, world } = rowWrite(naive, step);
    if (codes.length > 0) refusals.push({ why, codes });
    naive = new Naive(schema, world, viewer);
  }
  if (refusals.length === 0) return { why: `${form} done`, codes: [], world: naive.world, result: result(naive) };
  const why = refusals.some((it) => it.why === 'key taken') ? 'key taken' : `${form} refused`;
  return { why, codes: [...new Set(refusals.flatMap(({ codes }) => codes))], world: start };
}
