import type { Judge } from '../../decisions/Judge.js';
import { idOf } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import { noArgs } from '../../policy/Evaluator.js';
import { readKeys } from '../../reads/readList.js';
import type { Entry } from './Entry.js';
import { explanation, type Failure } from './explanation.js';
import type { Fixtures } from './Fixtures.js';

/** Compares the viewer's list of a model, as the API would read it, with the named objects, in any order. */
export async function listFailures(judge: Judge, fixtures: Fixtures, model: Model, entry: Entry): Promise<Failure[]> {
  const byId = (keys: Key[]) => new Map(keys.map((key) => [idOf(key), key]));
  const expected = byId(entry.items().map((item) => fixtures.object(item, model).key ?? []));
  const visible = await judge.binder.model(model);
  const listed = byId(await readKeys(judge.session, model, { visible, limit: judge.engine.limits.rows }));
  const view = fixtures.policy.of(model, 'view');
  for (const { key = [] } of fixtures.of(model)) await judge.engine.witness?.asked(judge, view, key, noArgs);

  const failures: Failure[] = [];
  for (const [id, key] of new Map([...expected, ...listed])) {
    if (expected.has(id) && listed.has(id)) continue;
    const name = fixtures.of(model).find((fixture) => idOf(fixture.key ?? []) === id)?.name ?? `the one with id ${id}`;
    failures.push({
      entry,
      problem: listed.has(id) ? `lists ${name}, but should not` : `should list ${name}, but does not`,
      reasons: await explanation(judge, view, key),
    });
  }
  return failures;
}
