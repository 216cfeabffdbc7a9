import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { actions, uuid } from './cast.js';
import { Naive } from './Naive.js';
import { mightSeeGrant, seesGrant } from './naiveGrants.js';
import { consistent, number, randomGrant, randomRow } from './randomWorld.js';

export function randomEdits(schema) {
  const ofModel = (model) => {
    const where = { model: fc.constant(model.name), row: randomRow(model) };
    return fc.oneof(
      { weight: 12, arbitrary: fc.record({ kind: fc.constant('field'), ...where, field: fc.nat() }) },
      { weight: 2, arbitrary: fc.record({ kind: fc.constant('row'), ...where }) },
      fc.record({ kind: fc.constant('remove'), model: where.model, n: number }),
    );
  };
  const edit = fc.oneof(
    ...schema.models.map((model) => ({ weight: 6, arbitrary: ofModel(model) })),
    fc.record({ kind: fc.constant('grant'), grant: randomGrant(schema) }),
    fc.record({ kind: fc.constant('revoke'), index: fc.nat(24) }),
  );
  return fc.array(edit, { minLength: 150, maxLength: 150 });
}

/** Another world, made by each of these edits that changes nothing which the viewer may read or do. */
export function twinOf(schema, world, viewer, edits) {
  const known = knowledgeOf(new Naive(schema, world, viewer));
  return edits.reduce((twin, edit, index) => {
    const next = consistent(schema, edited(twin, edit, index));
    return isDeepStrictEqual(knowledgeOf(new Naive(schema, next, viewer)), known) ? next : twin;
  }, world);
}

/** All that a viewer is meant to know. */
export function knowledgeOf(naive) {
  const models = naive.schema.models.map((model) => ({
    whole: actions.map((action) => naive.wholeModel(model, action)),
    objects: naive.rows(model).map((row) => ({
      ...naive.object(model, row),
      team: naive.viewer?.staff || naive.groups.includes(row.team) ? row.team : null,
      guards: Object.keys(model.guards).map((name) =>
        ['READ', 'WRITE'].map((on) => naive.passes(model, row, name, on)),
      ),
    })),
  }));
  return {
    models,
    grants: naive.world.grants.filter((grant) => seesGrant(naive, grant) || mightSeeGrant(naive, grant)),
  };
}

function edited(world, { kind, model, row, field, n, grant, index }, serial) {
  if (kind === 'grant') return { ...world, grants: [...world.grants, { ...grant, id: uuid('d', serial) }] };
  if (kind === 'revoke') return { ...world, grants: world.grants.toSpliced(index, 1) };
  const names = Object.keys(row ?? {}).filter((name) => name !== 'n');
  const name = names[field % names.length];
  const rows = {
    field: (all) => all.map((other) => (other.n === row.n ? { ...other, [name]: row[name] } : other)),
    row: (all) => [row, ...all],
    remove: (all) => all.filter((other) => other.n !== n),
  }[kind](world.rows[model]);
  return { ...world, rows: { ...world.rows, [model]: rows } };
}
