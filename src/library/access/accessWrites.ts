import { badInput, notFound, quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Judge } from '../../decisions/Judge.js';
import { filterOf } from '../../graphql/execution/listArguments.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import { isPlainObject } from '../../model/values.js';
import type { FilterInput } from '../../policy/code.js';
import type { ChangeOptions } from '../../writes/RowChange.js';
import { creating } from '../../writes/creating.js';
import { write } from '../../writes/pipeline.js';
import { deleting, updating } from '../../writes/updating.js';
import { WriteInput, type Input } from '../../writes/WriteInput.js';

/**
 * What the generated mutations do, under the same rules. `model` is a type name or a label, and `id` an id or an entity.
 * A relation in `input` takes either too.
 */
export interface AccessWrites {
  /** Gives the entity, whether or not the viewer may view it. */
  create<Entity extends object = Record<string, unknown>>(model: string, input: object): Promise<Entity>;
  update<Entity extends object = Record<string, unknown>>(
    model: string,
    id: unknown,
    input: object,
    options?: { expect?: FilterInput },
  ): Promise<Entity>;
  delete(model: string, id: unknown, options?: { expect?: FilterInput }): Promise<void>;
}

export interface WriteSource {
  judge(): Judge;
  /** Runs a write, after which no earlier decision may be used. */
  write<T>(change: () => Promise<T>): Promise<T>;
  /** Set where the manager lives on, so that its identity map must not fill up. */
  readonly detached?: boolean | undefined;
  readonly trusted?: boolean;
}

export function accessWrites(source: WriteSource): AccessWrites {
  const { trusted } = source;

  function writing<T>(name: string, work: (judge: Judge, model: Model) => Promise<T>): Promise<T> {
    return source.write(async () => {
      const judge = source.judge();
      return work(judge, writableModel(judge, name));
    });
  }

  /** An entity that the manager has already gets the new values, and keeps its own pending changes. */
  async function entityOf<Entity>({ engine, session }: Judge, model: Model, key: Key = []): Promise<Entity> {
    const [entity] = await engine.storage.load(source.detached ? session.fork() : session, model, [key]);
    return entity as Entity;
  }

  return {
    create: (name, input) =>
      writing(name, async (judge, model) => {
        const whole = new WriteInput(judge.engine, { trusted });
        const object = whole.read(model, withIds(judge, model, input), { path: ['input'] });
        await write(judge, ...creating(model, [object], whole));
        return entityOf(judge, model, object.key);
      }),
    update: (name, id, input, options) =>
      writing(name, async (judge, model) => {
        const key = keyOf(judge, model, id);
        const whole = new WriteInput(judge.engine, { trusted });
        const object = whole.read(model, withIds(judge, model, input), { path: ['input'], key });
        await write(judge, ...updating(model, [object], whole, expecting(model, options?.expect)));
        return entityOf(judge, model, key);
      }),
    delete: (name, id, options) =>
      writing(name, async (judge, model) => {
        const permission = judge.engine.policy.of(model, 'delete');
        await write(judge, deleting(permission, [keyOf(judge, model, id)], expecting(model, options?.expect)));
      }),
  };
}

function writableModel({ engine: { policy } }: Judge, name: string): Model {
  const model = policy.findModel(String(name));
  const names = policy.models.map((each) => each.name);
  if (!model) throw new TypeError(`There is no model ${quoted(name)}.${didYouMean(String(name), names)}`);
  if (model.isView) throw new TypeError(`${model.name} is a view, so it cannot be written.`);
  if (model.builtin)
    throw new TypeError(`${model.name} is built in. Use access.grant, or the methods of access.trusted().`);
  return model;
}

/** An id that is missing, as after a failed look-up, names no object. */
function keyOf(judge: Judge, model: Model, id: unknown): Key {
  if (id === undefined || id === null) throw notFound(model);
  return judge.keyOf(model, id);
}

function expecting(model: Model, filter: FilterInput | undefined): ChangeOptions {
  return { expect: filter && ((judge) => filterOf({ judge }, model, filter)) };
}

/** Does for code what GraphQL does for clients: refuses unknown names. And it takes entities for their ids. */
function withIds(judge: Judge, model: Model, input: unknown): Input {
  if (!isPlainObject(input))
    throw new TypeError(`The input of a ${model.name} must be a plain object, but is ${quoted(input)}.`);
  const lists = judge.engine.listInputs.get(model);
  const entries = Object.entries(input).map(([name, value]) => {
    const field = model.fields.get(name);
    const list = lists?.get(name);
    if (!field && !list)
      throw badInput(`${model.name} has no field ${quoted(name)}.${didYouMean(name, model.fields.keys())}`, name);
    const relation = list?.relation ?? (field?.kind === 'relation' ? field : undefined);
    if (!relation || value === null || value === undefined) return [name, value];
    const item = (given: unknown) => {
      if (list?.kind === 'Create') return withIds(judge, relation.target, given);
      return typeof given === 'object' && given !== null ? idOf(judge.keyOf(relation.target, given)) : given;
    };
    return [name, relation.many && Array.isArray(value) ? value.map(item) : item(value)];
  });
  return Object.fromEntries(entries);
}
