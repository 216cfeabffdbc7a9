import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import type { Policy } from '../../policy/Policy.js';
import type { Viewer } from '../../policy/viewer.js';
import type { Entry } from './Entry.js';

export interface Fixture {
  readonly name: string;
  readonly model: Model;
  /** Unset until the object is stored. */
  key?: Key;
}

/** What the names of a test file stand for. */
export class Fixtures {
  readonly users = new Map<string, Viewer>();
  /** With the groups and, where there are accounts, the users. */
  readonly objects: Fixture[] = [];

  constructor(readonly policy: Policy) {}

  user(entry: Entry): Viewer {
    const name = entry.text();
    const user = this.users.get(name);
    if (user) return user;
    throw entry.mistake(`There is no user ${quoted(name)}.${didYouMean(name, this.users.keys())}`);
  }

  model(entry: Entry, name = entry.text()): Model {
    const model = this.policy.findModel(name);
    if (model?.exposed) return model;
    const names = this.policy.models.filter(({ exposed }) => exposed).map((candidate) => candidate.name);
    throw entry.mistake(`There is no model ${quoted(name)}.${didYouMean(name, names)}`);
  }

  /** The objects of a model's table, so that a proxy or a parent type finds them too. */
  of(model?: Model): Fixture[] {
    return this.objects.filter(({ model: { table } }) => {
      return !model || (table.name === model.table.name && table.schema === model.table.schema);
    });
  }

  /** The file's own objects come before a user or group of the same name. */
  object(entry: Entry, model?: Model, name = entry.text()): Fixture {
    const candidates = this.of(model);
    const found = candidates.findLast((fixture) => fixture.name === name);
    if (found) return found;
    const names = candidates.map((fixture) => fixture.name);
    throw entry.mistake(`There is no ${model?.name ?? 'object'} ${quoted(name)}.${didYouMean(name, names)}`);
  }

  id(entry: Entry, model?: Model): string {
    return idOf(this.object(entry, model).key ?? []);
  }

  /** An entry as JSON, with the id for each `$name` and a dollar sign for `$$`. */
  withIds(entry: Entry): unknown {
    const { value } = entry;
    if (value instanceof Map) return Object.fromEntries(entry.entries().map(([key, it]) => [key, this.withIds(it)]));
    if (Array.isArray(value)) return entry.items().map((item) => this.withIds(item));
    if (typeof value !== 'string' || !value.startsWith('$')) return value;
    const name = value.slice(1);
    if (name.startsWith('$')) return name;
    return this.users.get(name)?.id ?? idOf(this.object(entry, undefined, name).key ?? []);
  }

  /** Puts names in place of the generated ids in a text. */
  withNames(text: string): string {
    const names = new Map(this.objects.map(({ name, key = [] }) => [idOf(key), name]));
    return text.replaceAll(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, (id) => names.get(id) ?? id);
  }
}
