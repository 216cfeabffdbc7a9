import { badInput, GrantlineError, type Failure, type InputPath } from '../base/errors.js';
import type { Engine } from '../decisions/Engine.js';
import { isEditable, type WriteKind } from '../model/fieldRules.js';
import { idOf } from '../model/ids.js';
import type { ListInput } from '../model/listInputs.js';
import { positionField, type Field, type Key, type Model, type Relation } from '../model/model.js';
import { isPlainObject } from '../model/values.js';
import { invalid, listOf, parseLinks, parseValue, type Assignment, type LinkAssignment } from './parseValue.js';

const MAX_NESTING = 32;
const LINKS_PER_ROW = 10;

export type Input = Readonly<Record<string, unknown>>;

/** What a write says of one object, checked as far as that can be done without the database. */
export interface ObjectInput {
  readonly input: Input;
  readonly path: InputPath;
  /** The fields that it sets, whose guards must pass. */
  readonly fields: Field[];
  readonly assignments: Assignment[];
  readonly nested: { readonly list: ListInput; readonly objects: readonly ObjectInput[] }[];
  /** The object that it is nested in, and the field that is to point at that. */
  readonly parent?: { readonly object: ObjectInput; readonly back: Relation };
  /** A `malformed` object cannot even be judged. An `invalid` one only breaks rules of its fields. */
  state: 'sound' | 'invalid' | 'malformed';
  /** For a new object, set once it is written. */
  key?: Key;
}

export interface InputOptions {
  /** Trusted code may set fields that are not editable. */
  readonly trusted?: boolean;
  /** A hand-written resolver decides for itself what a missing or malformed value means. */
  readonly forResolver?: boolean;
}

type Place = Pick<ObjectInput, 'path' | 'parent' | 'key'>;

/** Reads the objects of one write, and gathers all of their failures. */
export class WriteInput {
  readonly failures: Failure[] = [];
  #objects = 0;
  #links = 0;

  constructor(
    readonly engine: Engine,
    private readonly options: InputOptions = {},
  ) {}

  /** With a `key`, the input is that of an update. It may hold other names too, for a resolver or a check. */
  read(model: Model, input: Input, place: Place): ObjectInput {
    this.#count(++this.#objects, this.engine.limits.writeRows, 'objects');
    const kind = place.key ? 'UPDATE' : 'CREATE';
    const object: ObjectInput = { ...place, input, fields: [], assignments: [], nested: [], state: 'sound' };
    const given = (name: string) => (Object.hasOwn(input, name) ? input[name] : undefined);
    for (const field of model.fields.values()) {
      const value = given(field.name);
      if (value !== undefined || field === place.parent?.back) object.fields.push(field);
      if (value !== undefined) this.#attempt(object, field, () => this.#assign(object, field, value, kind));
      else if (kind === 'CREATE' && field !== place.parent?.back && isDemanded(field))
        this.#attempt(object, field, () => {
          throw invalid(field, 'is required');
        });
    }
    for (const [name, list] of (!this.options.forResolver && this.engine.listInputs.get(model)) || []) {
      const value = given(name);
      if (value === undefined || value === null) continue;
      if (!object.fields.includes(list.relation)) object.fields.push(list.relation);
      this.#attempt(object, list.relation, () => this.#changeList(object, name, list, value, kind));
    }
    for (const assignment of object.assignments)
      if (assignment.kind === 'relation' && assignment.field.many)
        this.#links += assignment.keys.length + (assignment.dropped?.length ?? 0);
    this.#count(this.#links, this.engine.limits.writeRows * LINKS_PER_ROW, 'links');
    return object;
  }

  #assign(object: ObjectInput, field: Field, value: unknown, kind: WriteKind): void {
    if (!this.options.forResolver) {
      if (!field.exposed || !field.writable || field === object.parent?.back) throw invalid(field, 'cannot be written');
      if (kind === 'UPDATE' && field.kind !== 'computed' && field.primary)
        throw invalid(field, 'is part of the key, so it cannot be changed');
      this.#requireEditable(field, kind);
    } else if (value === null) return;
    const onBreach = (error: GrantlineError) => this.#fail(object, error, 'invalid');
    object.assignments.push(parseValue(field, value, this.engine.limits, onBreach));
  }

  #changeList(object: ObjectInput, name: string, list: ListInput, value: unknown, kind: WriteKind): void {
    const { relation, back } = list;
    const mistake = (problem: string) => badInput(`${relation.model.name}.${name} ${problem}.`, name);
    this.#requireEditable(relation, kind);
    if (list.kind === 'Create') {
      if (object.path.length > 2 * MAX_NESTING)
        throw new GrantlineError('LIMIT_EXCEEDED', `New objects can be nested at most ${MAX_NESTING} deep.`);
      const parent = back && { object, back };
      const objects = listOf(value).map((item, index) => {
        if (!isPlainObject(item)) throw mistake('takes a list of inputs');
        return this.read(relation.target, item, { path: [...object.path, name, index], parent });
      });
      object.nested.push({ list, objects });
      return;
    }
    if (kind === 'CREATE' || object.input[relation.name] !== undefined)
      throw mistake(`is for an update that does not give "${relation.name}"`);
    const keys = parseLinks(relation, name, value, this.engine.limits);
    const { keys: added, dropped = [] } = mergeLinks(
      object.assignments,
      list.kind === 'Add' ? { field: relation, keys } : { field: relation, keys: [], dropped: keys },
    );
    const leaving = new Set(dropped.map(idOf));
    if (added.some((key) => leaving.has(idOf(key)))) throw mistake('names an id that is both added and removed');
  }

  #requireEditable(field: Field, kind: WriteKind): void {
    if (this.options.trusted || isEditable(field, kind)) return;
    throw invalid(field, isEditable(field, 'CREATE') ? 'cannot be changed once it is set' : 'is not editable');
  }

  #attempt(object: ObjectInput, field: Field, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof GrantlineError) || error.code !== 'BAD_USER_INPUT') throw error;
      const isLink = field.kind === 'relation' && object.fields.includes(field);
      if (!this.options.forResolver || isLink) this.#fail(object, error, 'malformed');
    }
  }

  #fail(object: ObjectInput, { message, extensions: { field } }: GrantlineError, state: ObjectInput['state']): void {
    this.failures.push({ message, field, path: object.path });
    if (object.state !== 'malformed') object.state = state;
  }

  #count(count: number, limit: number, things: string): void {
    if (count > limit) throw tooMany(limit, things);
  }
}

export function tooMany(limit: number, things: string): GrantlineError {
  return new GrantlineError(
    'LIMIT_EXCEEDED',
    `One mutation may write at most ${limit} ${things}. Nothing was written.`,
  );
}

/** One that no client can give is left to a hook or a trigger. */
function isDemanded(field: Field): boolean {
  if (field.name === positionField || (field.kind !== 'computed' && field.default !== undefined)) return false;
  return field.exposed && field.writable && field.required && isEditable(field, 'CREATE');
}

/** Adds links to the assignment that the list has already, or else gives it one that leaves its other links alone. */
function mergeLinks(assignments: Assignment[], more: Omit<LinkAssignment, 'kind'>): LinkAssignment {
  const index = assignments.findIndex(({ field }) => field === more.field);
  const own = assignments[index];
  const { keys = [], dropped } = own?.kind === 'relation' ? own : { dropped: [] };
  const merged = {
    ...more,
    kind: 'relation',
    keys: [...keys, ...more.keys],
    dropped: more.dropped ?? dropped,
  } as const;
  assignments.splice(own ? index : 0, own ? 1 : 0, merged);
  return merged;
}

/** The object's assignments, with its links to the objects that this write has made before it. */
export function assignmentsOf({ assignments, parent, nested }: ObjectInput): Assignment[] {
  const all = [...assignments];
  const keysOf = (objects: readonly ObjectInput[]) => objects.map(({ key = [] }) => key);
  if (parent) all.push({ kind: 'relation', field: parent.back, keys: keysOf([parent.object]) });
  for (const { list, objects } of nested)
    if (!list.back) mergeLinks(all, { field: list.relation, keys: keysOf(objects) });
  return all;
}
