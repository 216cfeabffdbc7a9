import { GrantlineError } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import type { Judge } from '../decisions/Judge.js';
import { thisValuesOf, type Filter } from '../model/filter.js';
import { idOf } from '../model/ids.js';
import type { Key, Relation } from '../model/model.js';
import { valueVisible, type Visibility } from '../policy/bindFilter.js';
import { and, never, not, or, related, type Condition } from '../policy/condition.js';
import { referencesOf, rulesOf, type Permission } from '../policy/permission.js';
import { hidesNothing } from './Disclosure.js';

/** For each permission, the objects on which it is asked, by id. */
export type Places = Map<Permission, Map<string, Key>>;

interface Place {
  readonly permission: Permission;
  /** Undefined for the whole model. */
  readonly key: Key | undefined;
}

/** Where a place leads: by the `view` that its permission includes, and by its rules. */
interface Links {
  readonly key: Key | undefined;
  readonly view: readonly Place[];
  readonly rules: readonly Place[];
}

/**
 * All that can take part in deciding a permission on one object, as far as `reader` may read it; `complete` is false
 * where something that they may not read may take part too. It takes a few statements for each level of relations.
 */
export async function placesBehind(reader: Judge, start: Permission, startKey: Key) {
  const { binder, objects, engine } = reader;
  const { rows } = engine.limits;
  const links = new Map<Permission, Map<string | undefined, Links>>();
  const veils = new Map<Permission, Promise<Condition>>();
  let complete = true;

  async function visibleKeys(relation: Relation, key: Key): Promise<Key[]> {
    // The object of a grant is no field, and has no guard.
    const isField = relation.model.fields.get(relation.name) === relation;
    const readable = !isField || (await objects.test(relation.model, key, await binder.field(relation)));
    const keys = readable ? await objects.relatedKeys(relation, key) : [];
    const seen = await Promise.all(keys.map((target) => reader.sees(relation.target, target)));
    if (!readable || seen.includes(false)) complete = false;
    return keys.filter((_, index) => seen[index]);
  }

  async function next({ permission, key }: Place): Promise<Place[]> {
    const veil = await remember(veils, permission, () => veilOver(binder, permission));
    if (key && (await objects.test(permission.model, key, veil))) complete = false;
    const references = referencesOf(permission);
    const steps = references.map(async ({ permission: used, on }) => {
      if (on === 'model' || on.length === 0) return [{ permission: used, key: on === 'model' ? undefined : key }];
      let keys = key ? [key] : [];
      for (const relation of on) {
        const found = (await Promise.all(keys.map((from) => visibleKeys(relation, from)))).flat();
        keys = [...new Map(found.map((target) => [idOf(target), target])).values()];
      }
      return keys.map((target) => ({ permission: used, key: target }));
    });
    const found = await Promise.all(steps);
    const by = (view: boolean) => found.filter((_, index) => (references[index]?.by === 'view') === view).flat();
    remember(links, permission, () => new Map()).set(key && idOf(key), { key, view: by(true), rules: by(false) });
    return found.flat();
  }

  /** The same places, less those that take part only through a `view` which `skips` names. It is asked of all at once. */
  async function withoutViews(skips: (permission: Permission, key: Key) => Promise<boolean>): Promise<Places> {
    const skipped = new Set<Links>();
    const all = [...links].flatMap(([permission, byId]) => [...byId.values()].map((own) => ({ permission, own })));
    await Promise.all(
      all.map(
        async ({ permission, own }) =>
          own.key && own.view.length > 0 && (await skips(permission, own.key)) && skipped.add(own),
      ),
    );
    return walk(first, rows, async ({ permission, key }) => {
      const own = links.get(permission)?.get(key && idOf(key));
      return own ? [...own.rules, ...(skipped.has(own) ? [] : own.view)] : [];
    });
  }

  const first = { permission: start, key: startKey };
  const places = await walk(first, rows, next);
  return { places, complete, withoutViews };
}

/** Visits each place once, a level at a time. */
async function walk(first: Place, limit: number, next: (place: Place) => Promise<Place[]>): Promise<Places> {
  const places: Places = new Map();
  let count = 0;
  for (let level = [first]; level.length > 0;) {
    const fresh = level.filter((place) => {
      const isNew = !places.has(place.permission);
      const keys = remember(places, place.permission, () => new Map<string, Key>());
      if (!place.key) return isNew;
      return !keys.has(idOf(place.key)) && keys.set(idOf(place.key), place.key);
    });
    count += fresh.length;
    if (count > limit)
      throw new GrantlineError('LIMIT_EXCEEDED', `More than ${limit} objects take part in this permission.`);
    level = (await Promise.all(fresh.map(next))).flat();
  }
  return places;
}

/** True of the objects on which a filter of the permission may read something hidden, as far as `reader` can tell. */
async function veilOver(reader: Visibility, permission: Permission): Promise<Condition> {
  async function veil(filter: Filter): Promise<Condition> {
    if ('items' in filter) return or(...(await Promise.all(filter.items.map(veil))));
    if (filter.kind === 'not') return veil(filter.item);
    if (filter.kind === 'can') return never;
    if (filter.kind !== 'some') return not(await valueVisible(reader, filter));
    const { relation } = filter;
    const open = and(await reader.field(relation), await hidesNothing(reader, relation));
    return or(not(open), related(relation, await veil(filter.filter)));
  }
  const requirements = rulesOf(permission).flatMap((rule) => rule.requirements);
  const filters = requirements.flatMap((it) => (it.kind === 'filter' ? it.filter : []));
  const read = [...filters, ...filters.flatMap(thisValuesOf).map(({ reads }) => reads)];
  return or(...(await Promise.all(read.map(veil))));
}
