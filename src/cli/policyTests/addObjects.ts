import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Field, Key, Model } from '../../model/model.js';
import { creating } from '../../writes/creating.js';
import { write as writeChanges } from '../../writes/pipeline.js';
import { updating } from '../../writes/updating.js';
import { WriteInput, type Input } from '../../writes/WriteInput.js';
import type { Entry } from './Entry.js';
import type { Fixture, Fixtures } from './Fixtures.js';

interface Planned {
  fixture: Fixture;
  entry: Entry;
}

/** Stores the objects as the generated mutations would. They may refer to one another in any order, also in a cycle. */
export async function addObjects(trusted: Judge, fixtures: Fixtures, section: Entry | undefined): Promise<void> {
  const planned = (section?.entries() ?? []).flatMap(([modelName, objects]) => {
    const model = fixtures.model(objects, modelName);
    if (model.builtin) throw objects.mistake(`${model.name} is built in. Use "users", "groups", "roles" or "grants".`);
    return objects.entries().map(([name, entry]): Planned => ({ fixture: { name, model }, entry }));
  });
  const names = new Set<string>();
  for (const { fixture, entry } of planned) {
    if (names.has(fixture.name)) throw entry.mistake(`Another object is named ${quoted(fixture.name)} already.`);
    if (fixture.name.includes('.') || fixtures.policy.models.some(({ name }) => name === fixture.name)) {
      throw entry.mistake(`${quoted(fixture.name)} would be read as a model or a field. Choose another name.`);
    }
    names.add(fixture.name);
    fixtures.objects.push(fixture);
  }

  const valuesOf = ({ fixture, entry }: Planned) =>
    entry.entries().map(([name, value]) => {
      const field = fieldOf(fixture.model, name, value);
      return { field, value: valueOf(field, value, fixtures) };
    });
  const write = ({ entry }: Planned, work: (input: Record<string, unknown>) => Promise<unknown>, values: Values) =>
    entry.blame(() => work(Object.fromEntries(values.map(({ field, value }) => [field.name, value]))));
  type Values = ReturnType<typeof valuesOf>;

  // An object is created once its required links can be; the other links that were not ready follow at the end.
  const unlinked: Planned[] = [];
  const waiting = new Set(planned);
  while (waiting.size > 0) {
    const before = waiting.size;
    for (const object of waiting) {
      const values = valuesOf(object);
      const missing = values.filter(({ value }) => value === undefined);
      if (missing.some(({ field }) => field.required || hasDefault(field))) continue;
      const { fixture } = object;
      requireOwners(object);
      const create = async (input: Input) => {
        fixture.key = await store(trusted, fixture.model, input);
      };
      await write(object, create, values);
      if (missing.length > 0) unlinked.push(object);
      waiting.delete(object);
    }
    const [stuck] = waiting;
    if (stuck && waiting.size === before) {
      throw stuck.entry.mistake(`${quoted(stuck.fixture.name)} depends on a cycle of required fields.`);
    }
  }
  for (const object of unlinked) {
    const { model, key = [] } = object.fixture;
    const values = valuesOf(object).filter(({ field }) => field.kind === 'computed' || !field.primary);
    await write(object, (input) => store(trusted, model, input, key), values);
  }
}

/** Without `key` it creates the object. */
async function store(trusted: Judge, model: Model, input: Input, key?: Key): Promise<Key | undefined> {
  const whole = new WriteInput(trusted.engine, { trusted: true });
  const object = whole.read(model, input, { path: [], key });
  await writeChanges(trusted, ...(key ? updating : creating)(model, [object], whole));
  return object.key;
}

function hasDefault(field: Field): boolean {
  return field.kind !== 'computed' && field.default !== undefined;
}

/** Nobody is signed in while fixtures are stored. */
function requireOwners({ fixture, entry }: Planned): void {
  for (const field of fixture.model.fields.values()) {
    if (field.kind === 'computed' || field.default !== '$user.id') continue;
    if (!entry.entries().some(([name]) => name === field.name)) {
      throw entry.mistake(`Give ${quoted(fixture.name)} its "${field.name}": there is no user for it to default to.`);
    }
  }
}

function fieldOf(model: Model, name: string, entry: Entry): Field {
  const field = model.fields.get(name);
  if (field) return field;
  throw entry.mistake(`${model.name} has no field ${quoted(name)}.${didYouMean(name, model.fields.keys())}`);
}

/** Undefined while an object that it refers to is not stored. */
function valueOf(field: Field, entry: Entry, fixtures: Fixtures): unknown {
  if (entry.value === null) return null;
  const many = field.kind === 'relation' ? field.many : field.kind === 'scalar' && field.column.array;
  const values = (many ? entry.items() : [entry]).map((item) => itemOf(field, item, fixtures));
  return values.includes(undefined) ? undefined : many ? values : values[0];
}

function itemOf(field: Field, entry: Entry, fixtures: Fixtures): unknown {
  const { value } = entry;
  const idOfStored = ({ key }: Fixture) => key && idOf(key);
  if (field.kind === 'relation') {
    return idOfStored(fixtures.object(entry, field.target, entry.text().replace(/^\$/, '')));
  }
  if (field.kind === 'scalar' && field.choices && value !== null) {
    const choice = field.choices.find(({ name }) => name === entry.text());
    if (choice) return choice.value;
    const names = field.choices.map(({ name }) => name);
    throw entry.mistake(
      `${field.model.name}.${field.name} cannot be ${quoted(value)}.${didYouMean(entry.text(), names)}`,
    );
  }
  if (typeof value !== 'string' || !value.startsWith('$')) return entry.json();
  const name = value.slice(1);
  if (name.startsWith('$')) return name;
  return fixtures.users.get(name)?.id ?? idOfStored(fixtures.object(entry, undefined, name));
}
