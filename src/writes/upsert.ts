import { badInput, GrantlineError, InputError } from '../base/errors.js';
import { listOf } from '../base/wording.js';
import { sameMembers } from '../database/SystemCatalog.js';
import type { Judge } from '../decisions/Judge.js';
import { isEditable } from '../model/fieldRules.js';
import { idOf } from '../model/ids.js';
import type { Column, Field, Key, Model } from '../model/model.js';
import { and, never, not, related, type Condition } from '../policy/condition.js';
import { automaticValues } from './automaticValues.js';
import type { RowChange, Search } from './RowChange.js';
import { creating } from './creating.js';
import { findKeys } from './lock.js';
import { invalid, type Assignment } from './parseValue.js';
import { runWrite, type Write } from './pipeline.js';
import { locking, updating } from './updating.js';
import { WriteInput, type Input, type ObjectInput } from './WriteInput.js';

/** Makes the step that reads an object, which is known only once it is written. */
export type ReadOf = (written: () => ObjectInput | undefined) => Write['read'];

/**
 * Updates the viewable object that has the input's values in the fields `on`, or else creates one. A hidden object is
 * no match, so it is met only as the constraint that the create breaks.
 */
export async function upsert(
  caller: Judge,
  model: Model,
  { on, input }: { on: readonly string[]; input: Input },
  readOf: ReadOf,
): Promise<void> {
  const { engine } = caller;
  const fields = uniqueFields(model, on);
  const whole = new WriteInput(engine);
  const fresh = whole.read(model, input, { path: ['input'] });
  if (fresh.state === 'malformed') throw new InputError(whole.failures);
  let written: ObjectInput | undefined;
  const read = readOf(() => written);

  const search: Search = {
    permission: engine.policy.of(model, 'change'),
    async where(judge) {
      const left = [...model.fields.values()].filter((field) => !fields.includes(field));
      const [defaults = []] = await automaticValues(judge, model, 'CREATE', [{ fields: [...fresh.fields, ...left] }]);
      const matches = fields.map(async (field) => {
        const assignment = [...fresh.assignments, ...defaults].find((each) => each.field === field);
        if (!assignment) throw invalid(field, 'is named in "on", so it must be given');
        if ((await judge.binder.field(field)) === never) throw judge.denial(`to read ${model.name}.${field.name}`);
        // As in a unique constraint, null equals nothing.
        return isNull(assignment) ? never : seenAs(judge, assignment);
      });
      return and(...(await Promise.all(matches)));
    },
    changesFor([key, second]) {
      if (second) throw new GrantlineError('CONFLICT', `Several ${model.verboseNamePlural} have these values.`);
      if (key) return updatingMatch(key);
      written = fresh;
      return creating(model, [fresh], whole);
    },
  };

  function updatingMatch(key: Key): RowChange[] {
    const isFixed = (field: Field) => !isEditable(field, 'UPDATE') || (field.kind !== 'computed' && field.primary);
    const fixed = fresh.assignments.filter(({ field }) => isFixed(field) && !fields.includes(field));
    const left = new Set([...fields, ...fixed.map(({ field }) => field)].map(({ name }) => name));
    const rest = Object.fromEntries(Object.entries(input).filter(([name]) => !left.has(name)));
    const own = new WriteInput(engine);
    const object = own.read(model, rest, { path: ['input'], key });
    written = object;
    const args = { id: idOf(key), input: rest };
    const prepare = async (judge: Judge) => {
      await requireUnchanged(judge, key, fixed);
      return { apply: async () => [key] };
    };
    const first = fixed.length > 0 ? [{ ...locking(search.permission, [key], args), prepare }] : [];
    return [...first, ...updating(model, [object], own)];
  }

  try {
    await runWrite(caller, { changes: search, read });
  } catch (error) {
    const lostRace = written === fresh && error instanceof GrantlineError && error.code === 'CONFLICT';
    if (!lostRace || (await findKeys(caller.with(), search)).length === 0) throw error;
    await runWrite(caller, { changes: search, read });
  }
}

/** The sets of fields that name one object. */
function uniqueSetsOf(model: Model): string[][] {
  const stored = [...model.fields.values()].filter((field) => field.kind !== 'computed');
  const sets = [
    stored.filter(({ primary }) => primary).map(({ name }) => name),
    ...stored.filter(({ unique }) => unique).map(({ name }) => [name]),
    ...model.uniqueTogether.map((names) => [...names]),
  ];
  const usable = (name: string) =>
    stored.some(
      (field) =>
        field.name === name && field.exposed && field.filterable && (field.writable || field.default !== undefined),
    );
  return sets.filter(
    (set, index) => set.length > 0 && set.every(usable) && sets.findIndex((it) => sameMembers(it, set)) === index,
  );
}

function uniqueFields(model: Model, on: readonly string[]): Field[] {
  const sets = uniqueSetsOf(model);
  const set = sets.find((names) => sameMembers(names, on));
  if (set) return set.flatMap((name) => model.fields.get(name) ?? []);
  const choices = listOf(
    sets.map((names) => JSON.stringify(names)),
    'or',
  );
  throw badInput(`"on" must name the fields of the key or of a unique constraint: ${choices}.`, 'on');
}

/** A hidden value counts as another one, so that a guess at it is never confirmed. */
async function requireUnchanged(judge: Judge, key: Key, assignments: readonly Assignment[]): Promise<void> {
  const failures = await Promise.all(
    assignments.map(async (assignment) => {
      const { field } = assignment;
      if (await judge.objects.test(field.model, key, await seenAs(judge, assignment))) return [];
      return {
        message: invalid(field, 'cannot be changed once it is set').message,
        field: field.name,
        path: ['input'],
      };
    }),
  );
  if (failures.flat().length > 0) throw new InputError(failures.flat());
}

function isNull(assignment: Assignment): boolean {
  return assignment.kind === 'scalar'
    ? assignment.text === null
    : assignment.kind === 'relation' && !assignment.keys[0];
}

/** Where the viewer sees this very value in the field. Lists and JSON are not compared. */
async function seenAs({ binder }: Judge, assignment: Assignment): Promise<Condition> {
  const equals = (column: Column, value: string): Condition => ({ kind: 'compare', column, operator: 'eq', value });
  const readable = await binder.field(assignment.field);
  if (assignment.kind === 'scalar') {
    const { text, field } = assignment;
    if (text === null) return and(readable, not({ kind: 'present', column: field.column }));
    return typeof text === 'string' ? and(readable, equals(field.column, text)) : never;
  }
  if (assignment.kind === 'computed' || assignment.field.many) return never;
  const { field, keys } = assignment;
  const [key] = keys;
  const viewable = await binder.model(field.target);
  if (!key) return and(readable, not(related(field, viewable)));
  const isIt = field.target.key.map((column, index) => equals(column, key[index] ?? ''));
  return and(readable, related(field, and(viewable, ...isIt)));
}
