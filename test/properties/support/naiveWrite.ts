import { idOf } from './cast.js';
import { Naive } from './Naive.js';
import { naiveGrant, naiveRevoke } from './naiveGrants.js';
import { consistent, owningRelations } from './randomWorld.js';
import { naiveForm } from './writeForms.js';

/** What the docs say of a mutation: the error codes that may refuse it or, with none, its result and the world after it. */
export function naiveWrite(before, write) {
  if (write.kind === 'form') return naiveForm(before, write, rowWrite);
  return ({ grant: naiveGrant, revoke: naiveRevoke }[write.kind] ?? rowWrite)(before, write);
}

/** The row that a create or an update would store. "A list replaces the links that the viewer can see." */
export function writtenRow(before, { model, kind, n, input, adds = {}, removes = {} }) {
  const old = kind === 'update' ? before.row(model, n) : undefined;
  const blank = {
    n,
    title: null,
    size: null,
    flag: false,
    at: null,
    readers: null,
    data: null,
    team: null,
    slug: null,
  };
  const row = { ...(old ?? { ...blank, owner: before.viewer?.id ?? null }), ...input };
  for (const { name, target, many } of owningRelations(model)) {
    const kept = name in input && many && old ? old[name].filter((other) => isHidden(before, target, other)) : [];
    row[name] = [...new Set([...(row[name] ?? []), ...kept, ...(adds[name] ?? [])])].filter(
      (other) => !removes[name]?.includes(other),
    );
  }
  return row;
}

/** The viewer after a write to a row, whether or not it is allowed. */
export function afterWrite(before, write) {
  const { schema, world, viewer } = before;
  const others = world.rows[write.model.name].filter(({ n }) => n !== write.n);
  const withRows = (rows) => ({ ...world, rows: { ...world.rows, [write.model.name]: rows } });
  const next =
    write.kind === 'delete' ? consistent(schema, withRows(others)) : withRows([...others, writtenRow(before, write)]);
  return new Naive(schema, next, viewer);
}

const isHidden = (naive, model, n) => !naive.holds(model, naive.row(model, n), 'view');

function rowWrite(before, write) {
  const { model, kind, n, input, touches = [], adds = {}, removes = {}, expects } = write;
  const { world, viewer } = before;
  const denied = viewer ? 'FORBIDDEN' : 'UNAUTHENTICATED';
  const refused = (why, ...codes) => ({ why, codes, world });
  const old = before.row(model, n);
  // A mutation that sets a guarded field "is refused, unless a create gives its literal default".
  const chosen = [...Object.keys(input), ...touches].filter(
    (name) => !(kind === 'create' && name === 'flag' && input.flag === false),
  );
  const guardsPass = (naive, row) => chosen.every((name) => naive.passes(model, row, name, 'WRITE'));

  if (kind === 'create') {
    if (old) return refused('key taken', 'CONFLICT', 'NOT_FOUND', denied);
  } else {
    // An object that one may not view "is `NOT_FOUND` on writes".
    if (isHidden(before, model, n))
      return refused('hidden', 'NOT_FOUND', ...(before.passesType(model) ? [] : [denied]));
    if (!before.holds(model, old, kind === 'update' ? 'change' : kind)) return refused('denied before', denied);
    if (kind === 'update' && !guardsPass(before, old)) return refused('field guarded', denied);
    if (expects !== undefined && old.flag !== expects) return refused('unexpected', 'CONFLICT');
  }
  const after = afterWrite(before, write);
  if (kind === 'delete') {
    const needs = ({ inverseOf }) => inverseOf && !inverseOf.many && inverseOf.onDelete === 'RESTRICT';
    const inUse = model.relations
      .filter(needs)
      .some((back) => before.stored.related(back, old).some((row) => row !== old));
    if (inUse) return refused('in use', 'CONFLICT');
    return { why: 'deleted', codes: [], world: after.world, result: idOf(model, n) };
  }

  const links = owningRelations(model);
  // "A relation takes an id, or a list of ids, and each must be viewable."
  if (
    links.some(({ name, target }) =>
      [input, adds, removes].flatMap((given) => given[name] ?? []).some((other) => isHidden(before, target, other)),
    )
  )
    return refused('hidden link', 'NOT_FOUND', ...(old ? [] : [denied]));

  const row = after.row(model, n);
  const clashes = (other) =>
    (row.slug !== null && other.slug === row.slug) ||
    links.some((link) => link.kind === 'oneToOne' && row[link.name].includes(other[link.name][0]));
  const conflict = world.rows[model.name].some((other) => other !== old && clashes(other));
  // "`view` is not asked of the result of a write."
  const allowedIn = (naive) =>
    old ? naive.allows(model, row, 'change') : naive.allows(model, row, 'add') && guardsPass(naive, row);
  // They "must hold on the result". "A denial comes before a constraint error."
  if (!allowedIn(after)) return refused(conflict ? 'denied before a conflict' : 'denied after', denied);
  // "And also where the written row has its new values and its own new links, but every path that leads back to it
  // [...] finds it, and its links, as they were (absent for a create)."
  if (!allowedIn(before)) {
    const asked = old ? 'change' : before.allows(model, row, 'add') ? 'guard' : 'add';
    return refused(`${asked} as its own warrant`, denied);
  }
  if (conflict) return refused('conflict', 'CONFLICT');
  // "Null without an error means that the object was written, but that the viewer may not view it."
  const result = after.holds(model, row, 'view') ? { _id: idOf(model, n) } : null;
  return { why: `${kind}d`, codes: [], world: after.world, result };
}
