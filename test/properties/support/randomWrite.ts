import fc from 'fast-check';
import { actions, argumentList, expiries, groupIds, idOf, permissionOf, userIds, uuid } from './cast.js';
import { grantSelection, seesGrant } from './naiveGrants.js';
import { naiveWrite } from './naiveWrite.js';
import { number, owningRelations, randomLinks, scalarValues } from './randomWorld.js';
import { formOf, inputOf, randomForm } from './writeForms.js';

const { constantFrom: oneOf } = fc;
const wisely = fc.nat(3).map(Boolean);

function ofRow(model) {
  const links = owningRelations(model).map((relation) => [relation.name, randomLinks(relation)]);
  const fields = Object.entries({ ...scalarValues, ...Object.fromEntries(links) });
  const field = fc.oneof(...fields.map(([name, value]) => fc.tuple(fc.constant(name), value)));
  return fc.record({
    model: fc.constant(model.name),
    kind: oneOf('create', 'create', 'update', 'update', 'update', 'update', 'delete', 'delete'),
    n: number,
    input: fc.array(field, { minLength: 1, maxLength: 4 }).map((entries) => Object.fromEntries(entries)),
    wisely,
  });
}

export function randomWriteForm({ models }) {
  const inputs = fc.record(
    Object.fromEntries(models.map((model) => [model.name, fc.tuple(...Array(3).fill(ofRow(model)))])),
  );
  return fc.record({
    kind: oneOf('form'),
    form: randomForm,
    model: oneOf(...models.map(({ name }) => name)),
    inputs,
    turn: fc.nat(999),
  });
}

/** A create, update, delete, grant or revoke, in any form. It is `aimed` once the world that it meets is known. */
export function randomWrite({ models }) {
  const grant = fc.record({
    model: oneOf(...models.map(({ name }) => name)),
    kind: oneOf('grant'),
    numbers: fc.option(fc.array(number, { minLength: 1, maxLength: 2 }), { nil: undefined, freq: 2 }),
    given: fc.array(fc.nat(actions.length - 1), { minLength: 1, maxLength: 2 }),
    holder: oneOf(...userIds, ...groupIds),
    state: oneOf('lasting', 'lasting', 'expiring'),
    wisely,
  });
  return fc.oneof(
    { weight: 8, arbitrary: randomWriteForm({ models }) },
    { weight: 10, arbitrary: fc.oneof(...models.map(ofRow)) },
    { weight: 6, arbitrary: grant },
    fc.record({ kind: oneOf('revoke'), index: fc.nat(23), wisely }),
  );
}

/** Most random writes would stop at the first check, so a wise one goes for what is in the viewer's reach. */
export function aimed(naive, { wisely: isWise, ...write }) {
  const pick = (inReach, index, otherwise = index) =>
    isWise && inReach.length > 0 ? inReach[index % inReach.length] : otherwise;
  const numbersOf = (model, action) => naive.rows(model, action).map(({ n }) => n);
  if (write.kind === 'revoke') {
    const ids = naive.world.grants.filter((grant) => grant.id && seesGrant(naive, grant)).map(({ id }) => id);
    return { kind: 'revoke', id: pick(ids, write.index, uuid('c', write.index)) };
  }

  const model = naive.model(write.model);
  if (write.kind === 'form') {
    const { form, turn } = write;
    const singleOf =
      (fields) =>
      (kind, { name }, index) => {
        const drawn = write.inputs[name][index];
        const input = Object.fromEntries(Object.entries(drawn.input).slice(0, fields));
        return aimed(naive, { ...drawn, input, kind, wisely: turn % 8 > 0 });
      };
    const candidates = [model, ...naive.schema.models].flatMap((of) =>
      [4, 1, 0].flatMap((fields, step) => {
        const made = formOf(naive, form, of, turn + step, singleOf(fields));
        return made ? { kind: 'form', form, ...made } : [];
      }),
    );
    // A write of several objects seldom passes by chance.
    const passing = turn % 3 > 0 && candidates.find((it) => naiveWrite(naive, it).codes.length === 0);
    return passing || candidates[0] || singleOf(4)('update', model, 0);
  }
  if (write.kind === 'grant') {
    const inReach = [numbersOf(model, 'share'), numbersOf(model, 'view')].find((list) => list.length > 0) ?? [];
    const numbers = write.numbers && [...new Set(write.numbers.map((n) => pick(inReach, n)))];
    const held = actions.filter((action) =>
      numbers ? naive.holds(model, naive.row(model, numbers[0]), action) : naive.wholeModel(model, action),
    );
    const given = [...new Set(write.given.map((index) => pick(held, index, actions[index])))];
    return { ...write, model, numbers, given };
  }

  const input = { ...write.input };
  for (const { name, target } of owningRelations(model).filter((relation) => relation.name in input))
    input[name] = [...new Set(input[name].map((n) => pick(numbersOf(target, 'view'), n)))];
  const inReach = write.kind === 'create' ? freeNumbers(naive, model) : numbersOf(model, actionOf[write.kind]);
  return { ...write, model, input, n: pick(inReach, write.n) };
}

export const actionOf = { create: 'add', update: 'change', delete: 'delete' };

export const freeNumbers = (naive, model) => [7, 8, 9].filter((n) => !naive.row(model, n));

export function writeSource(write) {
  const { model, kind, n } = write;
  if (kind === 'form') return write.source;
  if (kind === 'revoke') return `revoke(${argumentList({ id: write.id })})`;
  if (kind === 'grant') return `grant(${argumentList({ input: grantInput(write) })}) ${grantSelection}`;
  const id = idOf(model, n);
  if (kind === 'delete') return `delete${model.name}(${argumentList({ id })})`;
  const args = { ...(kind === 'update' && { id }), input: inputOf(write) };
  return `${kind}${model.name}(${argumentList(args)}) { _id }`;
}

function grantInput({ model, numbers, given, holder, state }) {
  return {
    [groupIds.includes(holder) ? 'group' : 'user']: holder,
    permissions: given.map((action) => permissionOf(model, action)),
    ids: numbers?.map((n) => idOf(model, n)),
    expiresAt: expiries[state],
  };
}
