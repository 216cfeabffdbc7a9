import { GrantlineError } from '../../model/errors.js';
import { idOf } from '../../model/ids.js';
import { remember } from '../../model/maybePromise.js';
import type { Key, Relation } from '../../model/model.js';
import { rulesOf, type Permission, type Requirement } from '../../policy/permission.js';
import type { Judge } from '../Judge.js';

/** For each permission, the objects on which it is asked, by id. */
export type Places = Map<Permission, Map<string, Key>>;

/** All that can take part in deciding these permissions on one object. It takes a statement for each level of `via`. */
export async function placesBehind(judge: Judge, permissions: readonly Permission[], key: Key): Promise<Places> {
  const { rows } = judge.engine.limits;
  const places: Places = new Map();
  let count = 0;
  let level: { permission: Permission; key: Key | undefined }[] = permissions.map((start) => ({
    permission: start,
    key,
  }));
  while (level.length > 0) {
    const fresh = level.filter((place) => {
      const isNew = !places.has(place.permission);
      const keys = remember(places, place.permission, () => new Map<string, Key>());
      if (!place.key) return isNew;
      return !keys.has(idOf(place.key)) && keys.set(idOf(place.key), place.key);
    });
    count += fresh.length;
    if (count > rows)
      throw new GrantlineError('LIMIT_EXCEEDED', `More than ${rows} objects take part in this permission.`);
    const next = fresh.flatMap((place) =>
      rulesOf(place.permission)
        .flatMap(({ requirements }) => requirements.flatMap(stepsOf))
        .map(async ({ permission, on }) => {
          if (on === 'model' || on === 'object') return [{ permission, key: on === 'object' ? place.key : undefined }];
          const keys = place.key ? await judge.objects.relatedKeys(on, place.key) : [];
          return keys.map((target) => ({ permission, key: target }));
        }),
    );
    level = (await Promise.all(next)).flat();
  }
  return places;
}

function stepsOf(requirement: Requirement): { permission: Permission; on: Relation | 'object' | 'model' }[] {
  switch (requirement.kind) {
    case 'via':
      return [{ permission: requirement.permission, on: requirement.relation }];
    case 'holds':
      return [{ permission: requirement.permission, on: 'object' }];
    case 'wholeModel':
    case 'lookUp':
      return [{ permission: requirement.permission, on: 'model' }];
    case 'sharer':
      return requirement.subjects.flatMap(({ relation, view, share }) => [
        { permission: view, on: relation },
        { permission: share, on: relation },
        { permission: share, on: 'model' },
      ]);
    default:
      return [];
  }
}
