import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { badInput, GrantlineError, quoted } from '../base/errors.js';
import { remember } from '../base/maybePromise.js';
import { Judge } from '../decisions/Judge.js';
import { loadFactsOfMany } from '../decisions/loadFacts.js';
import { isViewerId, partsOf, variablesOf } from '../model/filter.js';
import type { Key } from '../model/model.js';
import { isStorableText } from '../model/values.js';
import { variableValue } from '../policy/bindFilter.js';
import { CodeError } from '../policy/code.js';
import { noFacts, type Facts } from '../policy/facts.js';
import { rulesOf, type Audience, type Permission, type Requirement } from '../policy/permission.js';
import type { Viewer } from '../policy/viewer.js';
import { candidatesSql } from './candidatesSql.js';
import { plainViewer, requireAdministrator, viewersOf } from './otherUsers.js';
import { placesBehind } from './placesBehind.js';

const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null };
const MIN_BATCH = 50;
const MAX_BATCH = 5000;

export interface Holders {
  userIds: string[];
  audiences: Audience[];
  exact: boolean;
  endCursor: string | null;
}

type Holds = (viewer: Viewer | null, facts: Facts) => Promise<boolean>;

/** Finds the users whom the rules and grants name, and asks each one's own judge. Null for a hidden or missing object. */
export async function whoCan(
  caller: Judge,
  permission: Permission,
  key: Key,
  page: { first?: number | null; after?: string | null },
): Promise<Holders | null> {
  const { engine, session, objects, options } = caller;
  const { policy, limits } = engine;
  const first = page.first ?? limits.defaultPageSize;
  if (first < 1) throw badInput(`"first" must be at least 1, but is ${first}.`, 'first');
  if (first > limits.pageSize) throw new GrantlineError('LIMIT_EXCEEDED', `"first" may be at most ${limits.pageSize}.`);
  let after = idInCursor(page.after ?? '');
  await requireAdministrator(caller, permission.model, key);
  if (!(await caller.sees(permission.model, key))) return null;

  // The judges share their objects, so that their questions share statements. They read only what the caller may, since
  // whom a rule names is the value of a field.
  const visibility = caller.binder.isSuperuser ? undefined : caller.binder;
  const judgeOf = (viewer: Viewer | null, facts: Facts) =>
    new Judge(engine, session, viewer, { context: options.context, objects, facts: () => facts, visibility });
  const holds: Holds = (viewer, facts) => judgeOf(viewer, facts).can(permission, key);
  const { places, complete, withoutViews } = await placesBehind(caller, permission, key);
  const { audience, nested } = await widestAudience(holds);
  const excludes = [...places.keys()].some(({ form }) => form.excluded);
  const requirements = [...places.keys()].flatMap(rulesOf).flatMap((rule) => rule.requirements);
  const claims = requirements
    .flatMap((it) => (it.kind === 'filter' ? variablesOf(it.filter) : []))
    .filter((variable) => !isViewerId(variable));
  const namesItsUsers = requirements.every(namesUsers);
  const listable = namesItsUsers && claims.length === 0;

  // Without code, users who are named only through groups fare alike if their facts, flags and claims are alike.
  const verdicts = new Map<string, Promise<boolean>>();
  function holdsAs(viewer: Viewer, facts: Facts = noFacts, personal = true): Promise<boolean> {
    if (personal || !namesItsUsers) return holds(viewer, facts);
    const sets = [facts.groupIds, facts.roles, facts.permissions].map((items) => [...items].toSorted());
    const values = claims.map((claim) => variableValue(claim, { viewer }));
    const likeness = inspect([viewer.active, viewer.staff, viewer.superuser, sets, values], WHOLE);
    return remember(verdicts, likeness, () => holds(viewer, facts));
  }

  // No table lists who has a role or a group on the word of their identity.
  let exact = listable && complete && nested && !caller.viewer?.asserted;
  // Where a permission's own rules refuse a stranger, viewing alone helps nobody, so those who only view are not tried.
  const strangers = [false, true].map((staff) => judgeOf({ ...plainViewer(randomUUID()), staff }, noFacts));
  const refusesStrangers = async (asked: Permission, on: Key) =>
    asked === policy.of(asked.model, asked.action) &&
    !(await Promise.all(strangers.map(({ evaluator }) => evaluator.holds(asked.alone, on)))).includes(true);
  const candidates = await candidatesSql(caller.binder, listable ? await withoutViews(refusesStrangers) : places);
  const userIds: string[] = [];
  let batch = Math.max(first + 1, MIN_BATCH);
  for (let tried = 0, more = true; more && userIds.length <= first;) {
    if (tried > limits.rows)
      throw new GrantlineError('LIMIT_EXCEEDED', `More than ${limits.rows} users had to be tried.`);
    const named = await session.query<{ id: string; personal: boolean }>(candidates(after, batch));
    const ids = named.map(({ id }) => id);
    // The caller's own claims are known, whatever the identity tells of others.
    const viewers = (await viewersOf(caller, ids)).map((it) => (it.id === caller.viewer?.id ? caller.viewer : it));
    const facts = await loadFactsOfMany(session, policy, viewers);
    const verdict = (viewer: Viewer, index: number) => holdsAs(viewer, facts[index], named[index]?.personal);
    const held = await Promise.all(viewers.map(verdict));
    const doubts = viewers.map((viewer, index) => {
      if (!viewer.active) return false;
      // Nobody knows whether they are staff, and staff may be excluded.
      if (held[index])
        return excludes && !engine.findViewers && verdict({ ...viewer, staff: true }, index).then((as) => !as);
      // Refused, though the audience takes them in; or refused only because nobody knows whether they are staff.
      if (audience === 'STAFF' ? viewer.staff : audience !== 'SUPERUSER') return true;
      if (engine.findViewers) return false;
      return verdict({ ...viewer, staff: true }, index).then((as) => as !== (audience === 'STAFF'));
    });
    if ((await Promise.all(doubts)).includes(true)) exact = false;
    userIds.push(...ids.filter((_, index) => held[index]));
    after = ids.at(-1) ?? after;
    more = ids.length === batch;
    tried += batch;
    batch = Math.max(batch, Math.min(2 * batch, MAX_BATCH));
  }
  const last = userIds.length > first ? userIds[first - 1] : undefined;
  return { userIds: userIds.slice(0, first), audiences: [audience], exact, endCursor: last ? cursorOf(last) : null };
}

/**
 * Tries callers whom nothing names. Code may fail on a made-up user, which then counts as refused.
 * `nested` is false where an exclusion refuses a narrower audience what a wider one gets.
 */
async function widestAudience(holds: Holds): Promise<{ audience: Audience; nested: boolean }> {
  const stranger = plainViewer(randomUUID());
  const [anonymous, signedIn, staff] = await Promise.all(
    [null, stranger, { ...stranger, staff: true }].map((viewer) =>
      holds(viewer, noFacts).catch((error: unknown) => {
        if (error instanceof CodeError) return false;
        throw error;
      }),
    ),
  );
  const nested = signedIn ? staff === true : !anonymous;
  if (signedIn) return { audience: anonymous ? 'ANYONE' : 'AUTHENTICATED', nested };
  return { audience: staff ? 'STAFF' : 'SUPERUSER', nested };
}

/** Whether the database names everyone whom the requirement treats unlike a stranger with the same claims. */
function namesUsers(requirement: Requirement): boolean {
  if (requirement.kind !== 'filter') return !['scope', 'check', 'lookUp'].includes(requirement.kind);
  return [...partsOf(requirement.filter)].every((part) => {
    if (part.kind !== 'compare') return true;
    const { column, operator } = part;
    const byEquality = column.kind !== 'json' && (column.array || ['eq', 'ne', 'in', 'notIn'].includes(operator));
    return byEquality || !variablesOf(part).some(isViewerId);
  });
}

function cursorOf(userId: string): string {
  return Buffer.from(userId).toString('base64url');
}

function idInCursor(cursor: string): string {
  const id = Buffer.from(cursor, 'base64url').toString();
  if (cursorOf(id) === cursor && isStorableText(id)) return id;
  throw badInput(`${quoted(cursor)} is not an endCursor of whoCan.`, 'after');
}
