import { isDeepStrictEqual } from 'node:util';
import { badInput, GrantlineError } from '../../base/errors.js';
import type { Judge } from '../../decisions/Judge.js';
import { idOf, parseId } from '../../model/ids.js';
import type { Key } from '../../model/model.js';
import { always, type Condition } from '../../policy/condition.js';
import { closureOf, type Permission } from '../../policy/permission.js';
import { countList, readKeys } from '../../reads/readList.js';
import { keysPlan } from '../../reads/ReadPlan.js';
import type { Reason } from '../Decision.js';
import { explain } from '../explain.js';

/** Each object's reasons take statements of their own. */
const MAX_PAGE = 100;

export interface Parties {
  readonly caller: Judge;
  /** The user's judge. It reads only what the caller may. */
  readonly subject: Judge;
  /** The same, reading all data. Nothing that it finds in a row may reach the caller. */
  readonly actual: Judge;
  /** Whether the caller may read the account's flags, and all memberships. Both judges know only what the caller may. */
  readonly knowsFlags: boolean;
  readonly knowsGroups: boolean;
}

/** One permission of an access review, as the type `_HeldPermission`. */
export class HeldPermission {
  readonly name: string;
  readonly action: string;
  readonly model: string;
  readonly #parties: Parties;
  readonly #permission: Permission;

  constructor(parties: Parties, permission: Permission) {
    this.#parties = parties;
    this.#permission = permission;
    this.name = permission.name;
    this.action = permission.action;
    this.model = permission.model.label;
  }

  /** An `add` that rules allow for some new objects counts, though there is no object to show for it. */
  async isHeld(): Promise<boolean> {
    if (await this.wholeModel()) return true;
    if (!(await this.#parties.subject.binder.possible(this.#permission))) return false;
    return this.action === 'add' || (await this.#keys(1)).length > 0;
  }

  wholeModel(): Promise<boolean> {
    return this.#parties.subject.can(this.#permission);
  }

  reasons(): Promise<Reason[]> {
    return this.#reasons(undefined);
  }

  async count(): Promise<number | null> {
    if (this.action === 'add' || this.#asksChecks) return null;
    return this.#count(await this.#parties.subject.binder.permission(this.#permission));
  }

  total(): Promise<number> {
    return this.#count(always);
  }

  async exact(): Promise<boolean> {
    const { caller, subject, actual, knowsFlags, knowsGroups } = this.#parties;
    if (!knowsFlags || (actual !== caller && !caller.engine.findViewers)) return false;
    if (subject === actual) return true;
    if (this.#asksChecks) return false;
    if (!knowsGroups && (await subject.binder.permission(this.#permission)) !== always) return false;
    // Where the caller may read all that the rules do, leaving out the rest changes no condition.
    const models = [...closureOf([this.#permission])].map(({ model }) => model);
    if (!(await Promise.all(models.map(async (model) => caller.binder.model(model)))).every((it) => it === always)) {
      return false;
    }
    return isDeepStrictEqual(
      await subject.binder.permission(this.#permission),
      await actual.binder.permission(this.#permission),
    );
  }

  async objects({ first, after }: { first: number | null; after?: string | null }) {
    if (first === null || first < 1) throw badInput('"first" must be at least 1.', 'first');
    if (first > MAX_PAGE) throw new GrantlineError('LIMIT_EXCEEDED', `"first" may be at most ${MAX_PAGE}.`);
    if (this.action === 'add') return [];
    const keys = await this.#keys(
      first,
      typeof after === 'string' ? parseId(this.#permission.model, after, 'after') : undefined,
    );
    return keys.map((key) => ({ id: idOf(key), reasons: () => this.#reasons(key) }));
  }

  get #asksChecks(): boolean {
    return this.#permission.needsCheck && this.#parties.subject.binder.asksRules;
  }

  async #count(filter: Condition): Promise<number> {
    const { session, binder } = this.#parties.caller;
    const { model } = this.#permission;
    const [count = 0] = await countList(session, { plan: keysPlan(model, await binder.model(model)), filter });
    return count;
  }

  /** Where a check takes part, the objects that both may view are tried one by one. */
  async #keys(limit: number, start?: Key): Promise<Key[]> {
    const { caller, subject } = this.#parties;
    const permission = this.#permission;
    const { model } = permission;
    const filter = await caller.binder.model(model);
    if (!this.#asksChecks) {
      return readKeys(caller.session, model, {
        visible: await subject.binder.permission(permission),
        filter,
        limit,
        after: start,
      });
    }
    const visible = await subject.binder.model(model);
    const { rows, pageSize } = caller.engine.limits;
    const found: Key[] = [];
    for (let after = start, tried = 0; found.length < limit; tried += pageSize) {
      if (tried >= rows) throw new GrantlineError('LIMIT_EXCEEDED', `More than ${rows} objects had to be tried.`);
      const keys = await readKeys(caller.session, model, { visible, filter, limit: pageSize, after });
      const held = await Promise.all(keys.map((key) => subject.can(permission, key)));
      found.push(...keys.filter((_, index) => held[index]));
      if (keys.length < pageSize) break;
      after = keys.at(-1);
    }
    return found.slice(0, limit);
  }

  async #reasons(key: Key | undefined): Promise<Reason[]> {
    const { allowed, reasons } = await explain(this.#parties.subject, this.#permission, key, this.#parties.caller);
    return allowed ? allowing(reasons) : [];
  }
}

function allowing(reasons: readonly Reason[]): Reason[] {
  return reasons.filter(({ matched }) => matched).map((reason) => ({ ...reason, because: allowing(reason.because) }));
}
