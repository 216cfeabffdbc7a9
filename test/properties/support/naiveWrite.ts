import fc from 'fast-check';
import { argumentList, idOf, keyKinds } from './cast.js';
import { Naive } from './Naive.js';
import { consistent, number, owningRelations, randomLinks, scalarValues } from './randomWorld.js';

export function randomWrite({ models }) {
  const ofModel = (model) => {
    const links = owningRelations(model).map((relation) => [relation.name, randomLinks(relation)]);
    const fields = Object.entries({ ...scalarValues, ...Object.fromEntries(links) });
    const field = fc.oneof(...fields.map(([name, value]) => fc.tuple(fc.constant(name), value)));
    return fc.record({
      model: fc.constant(model.name),
      kind: fc.constantFrom('create', 'create', 'update', 'update', 'update', 'update', 'delete', 'delete'),
      n: number,
      input: fc.array(field, { minLength: 1, maxLength: 4 }).map((entries) => Object.fromEntries(entries)),
      wisely: fc.nat(3).map(Boolean),
    });
  };
  return fc.oneof(...models.map(ofModel));
}

/** Most random writes would stop at the first check, so a wise one goes for a free key or an object in the viewer's reach. */
export function aimed(naive, { wisely, ...write }) {
  const model = naive.schema.models.find(({ name }) => name === write.model);
  const pick = (numbers, n) => (wisely && numbers.length > 0 ? numbers[n % numbers.length] : n);
  const action = write.kind === 'delete' ? 'delete' : 'change';
  const inReach = naive.rows(model).filter((row) => naive.can(model, row, action));
  const free = [7, 8, 9].filter((n) => !naive.row(model, n));
  const input = { ...write.input };
  for (const { name, target } of owningRelations(model).filter((relation) => relation.name in input)) {
    const viewable = naive.rows(target).map(({ n }) => n);
    input[name] = [...new Set(input[name].map((n) => pick(viewable, n)))];
  }
  return { ...write, model, input, n: pick(write.kind === 'create' ? free : inReach.map(({ n }) => n), write.n) };
}

export function writeSource({ model, kind, n, input }) {
  const id = idOf(model, n);
  if (kind === 'delete') return `delete${model.name}(${argumentList({ id })})`;
  const values = { ...input };
  for (const { name, many, target } of owningRelations(model).filter((relation) => relation.name in input)) {
    const ids = input[name].map((other) => idOf(target, other));
    values[name] = many ? ids : (ids[0] ?? null);
  }
  if (kind === 'update') return `update${model.name}(${argumentList({ id, input: values })}) { _id }`;
  const { fields, parts } = keyKinds[model.keyKind];
  for (const [index, name] of Object.keys(fields).entries()) values[name] = parts(n)[index];
  return `create${model.name}(${argumentList({ input: values })}) { _id }`;
}

/** What the design says of a write: the error codes that may refuse it or, with none, the world after it. */
export function naiveWrite(before, { model, kind, n, input }) {
  const { schema, world, viewer } = before;
  const denied = viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED';
  const refused = (why, ...codes) => ({ why, codes, world });
  const old = before.row(model, n);
  const others = world.rows[model.name].filter((row) => row !== old);
  const withRows = (rows) => ({ ...world, rows: { ...world.rows, [model.name]: rows } });
  const chosen = Object.keys(input).filter((name) => !(kind === 'create' && name === 'flag' && input.flag === false));
  const guardsPass = (naive, row) => chosen.every((name) => naive.passes(model, row, name, 'WRITE'));

  if (kind === 'create') {
    if (old) return refused('key taken', 'CONFLICT', 'NOT_FOUND', denied);
  } else {
    if (!before.holds(model, old, 'view'))
      return refused('hidden', 'NOT_FOUND', ...(before.passesType(model) ? [] : [denied]));
    if (!before.holds(model, old, kind === 'update' ? 'change' : kind)) return refused('denied before', denied);
    if (kind === 'update' && !guardsPass(before, old)) return refused('field guarded', denied);
  }
  if (kind === 'delete') {
    const needs = ({ inverseOf }) => inverseOf && !inverseOf.many && inverseOf.onDelete === 'RESTRICT';
    const inUse = model.relations
      .filter(needs)
      .some((back) => before.stored.related(back, old).some((row) => row !== old));
    return inUse
      ? refused('in use', 'CONFLICT')
      : { why: 'deleted', codes: [], world: consistent(schema, withRows(others)) };
  }

  const blank = { n, title: null, size: null, flag: false, at: null, readers: null, team: null, slug: null };
  const row = { ...(old ?? { ...blank, owner: viewer?.id ?? null }), ...input };
  let [hiddenLink, conflict] = [false, row.slug !== null && others.some(({ slug }) => slug === row.slug)];
  for (const { name, target, many, kind: cardinality } of owningRelations(model)) {
    const hidden = (other) => !before.holds(target, before.row(target, other), 'view');
    hiddenLink ||= (input[name] ?? []).some(hidden);
    row[name] = name in input && many && old ? [...input[name], ...old[name].filter(hidden)] : (row[name] ?? []);
    conflict ||= cardinality === 'oneToOne' && others.some((other) => row[name].includes(other[name][0]));
  }
  const after = new Naive(schema, withRows([...others, row]), viewer);
  const allowed = old ? after.holds(model, row, 'change') : after.holds(model, row, 'add') && guardsPass(after, row);
  if (hiddenLink) return refused('hidden link', 'NOT_FOUND', ...(old ? [] : [denied]));
  if (!allowed) return refused(conflict ? 'denied before a conflict' : 'denied after', denied);
  if (conflict) return refused('conflict', 'CONFLICT');
  return { why: `${kind}d`, codes: [], world: after.world, viewable: after.holds(model, row, 'view') };
}
