import { InputError } from '../../base/errors.js';
import { sqlState } from '../../database/databaseErrors.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf, parseId } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import { isPlainObject } from '../../model/values.js';
import type { Permission } from '../../policy/permission.js';
import type { Row } from '../../reads/Row.js';
import type { ChangeOptions, Search } from '../../writes/RowChange.js';
import { creating } from '../../writes/creating.js';
import { listOf } from '../../writes/parseValue.js';
import { runWrite, write } from '../../writes/pipeline.js';
import { reordering } from '../../writes/reordering.js';
import { deleting, updating } from '../../writes/updating.js';
import { upsert, type ReadOf } from '../../writes/upsert.js';
import { WriteInput, type Input } from '../../writes/WriteInput.js';
import { traceWrite } from '../provenance/traceWrite.js';
import { actionOf, type WriteOperation } from '../schema/generated/generatedNames.js';
import { enforceGuards, isAboutViewer } from './enforceGuards.js';
import { filterOf } from './listArguments.js';
import { Reader } from './Reader.js';
import type { Call, Resolve } from './Resolve.js';

interface WriteCall {
  readonly call: Call;
  readonly judge: Judge;
  readonly model: Model;
  readonly permission: Permission;
  readonly whole: WriteInput;
  readonly options: ChangeOptions;
}

/** A generated mutation. `custom` is the user's resolver of that name, which runs in place of the write itself. */
export function writeResolver(model: Model, kind: WriteOperation, custom: Resolve | undefined): Resolve {
  return async (call) => {
    const { operation, args } = call;
    const { judge } = operation;
    const permission = judge.engine.policy.of(model, actionOf(kind));
    if (kind !== 'upsert') await enforceGuards(call, permission.guards.filter(isAboutViewer), 'viewer');
    const options: ChangeOptions = {
      args,
      resolver: custom && ((inner) => operation.within(inner, () => custom(call))),
      expect: isPlainObject(args.expect) ? (inner) => filterOf({ judge: inner }, model, args.expect) : undefined,
    };
    const whole = new WriteInput(judge.engine, { forResolver: custom !== undefined });
    return writers[kind]({ call, judge, model, permission, whole, options });
  };
}

const writers: Record<WriteOperation, (write: WriteCall) => Promise<unknown>> = {
  async create({ call, judge, model, permission, whole, options }) {
    const object = whole.read(model, inputOf(call.args.input), { path: ['input'] });
    const changes = creating(model, [object], whole, options);
    const row = await readingBack(call, model, (read) => runWrite(judge, { changes, read: read(() => object) }));
    await traceWrite(call, judge.with(), permission, object.key ?? []);
    return row;
  },

  async update({ call, judge, model, permission, whole, options }) {
    const key = parseId(model, call.args.id, 'id');
    await traceWrite(call, judge, permission, key);
    const object = whole.read(model, inputOf(call.args.input), { path: ['input'], key });
    const changes = updating(model, [object], whole, options);
    return readingBack(call, model, (read) => runWrite(judge, { changes, read: read(() => object) }));
  },

  async upsert({ call, judge, model }) {
    const given = { on: listOf(call.args.on).map(String), input: inputOf(call.args.input) };
    return readingBack(call, model, (read) => upsert(judge, model, given, read));
  },

  async delete({ call, judge, model, permission, options }) {
    const key = parseId(model, call.args.id, 'id');
    await traceWrite(call, judge, permission, key);
    await write(judge, deleting(permission, [key], options));
    return idOf(key);
  },

  async reorder({ call, judge, model, permission, options }) {
    const keys = listOf(call.args.ids).map((id) => parseId(model, id, 'ids'));
    if (keys.length > 0) await write(judge, reordering(permission, keys, judge.engine.limits, options));
    return keys.map(idOf);
  },

  async createMany({ call, judge, model, whole }) {
    const objects = listOf(call.args.inputs).map((it, index) =>
      whole.read(model, inputOf(it), { path: ['inputs', index] }),
    );
    let shown: Key[] = [];
    async function read(after: Judge) {
      const keys = objects.map(({ key = [] }) => key);
      const seen = await Promise.all(keys.map((key) => unlessFaulty(call, after.sees(model, key))));
      shown = keys.filter((_, index) => seen[index]);
    }
    if (objects.length > 0) await runWrite(judge, { changes: creating(model, objects, whole), read });
    return batchOf(objects.length, shown, shown);
  },

  async updateMany(given) {
    const { call, judge, model } = given;
    const input = inputOf(call.args.input);
    const keys = await writeMatching(given, (found) => {
      const whole = new WriteInput(judge.engine);
      // An input that is wrong is so whether or not anything matches.
      const objects = (found.length > 0 ? found : [[]]).map((key) =>
        whole.read(model, input, { path: ['input'], key }),
      );
      if (found.length === 0 && whole.failures.length > 0) throw new InputError(whole.failures);
      return found.length > 0 ? updating(model, objects, whole) : [];
    });
    return batchOf(keys.length, keys, keys);
  },

  async deleteMany(given) {
    const keys = await writeMatching(given, (found) => (found.length > 0 ? [deleting(given.permission, found)] : []));
    return batchOf(keys.length, keys, []);
  },
};

function inputOf(value: unknown): Input {
  return isPlainObject(value) ? value : {};
}

/** `nodes` are judged as any resolver's result is. */
function batchOf(count: number, ids: readonly Key[], nodes: readonly Key[]) {
  return { count, ids: ids.map(idOf), nodes: nodes.map((key) => ({ _id: idOf(key) })) };
}

async function writeMatching({ call, judge, model, permission }: WriteCall, changesFor: Search['changesFor']) {
  let matched: readonly Key[] = [];
  const where = (inner: Judge) => filterOf({ judge: inner }, model, call.args.where);
  await runWrite(judge, { changes: { permission, where, changesFor: (keys) => changesFor((matched = keys)) } });
  return matched;
}

/** Gives the object that `run` writes, as the field selects it. */
async function readingBack(call: Call, model: Model, run: (read: ReadOf) => Promise<unknown>): Promise<Row | null> {
  const { operation, info } = call;
  let row: Row | null | undefined;
  await run((written) => async (judge) => {
    const reader = new Reader(operation.blueprint, judge, operation.trace, operation.budget);
    [row] = (await unlessFaulty(call, reader.objects(model, [{ key: written()?.key ?? [] }], info))) ?? [];
  });
  return row ?? null;
}

/** A fault in reading the result is only reported, unless it has spoilt the write's transaction. */
function unlessFaulty<T>({ operation }: Call, reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    const cause = error instanceof Error ? error.cause : undefined;
    if (sqlState(error) || sqlState(cause)) throw error;
    operation.setting.clientError(error);
    return undefined;
  });
}
