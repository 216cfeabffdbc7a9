import type { BoundedCache } from '../base/BoundedCache.js';
import type { Premise } from '../database/PlannedQuery.js';
import type { Facts, Groups } from '../policy/facts.js';
import type { Policy } from '../policy/Policy.js';
import type { Viewer } from '../policy/viewer.js';
import { LATE_GROUPS, LATE_GROUPS_SETTING } from '../sql/grantedSql.js';
import { toFacts, type Fact } from './loadFacts.js';

/** By viewer: the roles and whole-model permissions that they were last found to hold. It decides nothing. */
export type LastHeld = BoundedCache<Readonly<Record<Kind, ReadonlySet<string>>>>;

type Kind = 'roles' | 'permissions';

const FACTS = `select json_agg(fact) as facts,
  set_config('${LATE_GROUPS_SETTING}', coalesce(array_agg(value) filter (where kind = 'group'), '{}')::text, true)
  from grantline.facts_of($1::text, null) fact`;

/**
 * Stands in for a viewer's facts until they arrive, ahead of the first read and in its round trip. It notes each answer
 * that it gives. What was bound on it counts only if the true facts give the same answers, and is then the very same.
 */
export class Presumption implements Premise {
  readonly text = FACTS;
  readonly values: string[];
  readonly facts: Facts;
  readonly #answers = { roles: new Map<string, boolean>(), permissions: new Map<string, boolean>() };
  #actual: Facts | undefined;
  #loading: Promise<Facts> | undefined;
  #inFlight: Promise<unknown> | undefined;
  #abandoned = false;

  constructor(
    private readonly policy: Policy,
    private readonly viewer: Viewer,
    private readonly lastHeld: LastHeld,
    private readonly load: () => Promise<Facts>,
  ) {
    this.values = [viewer.id];
    const held = lastHeld.get(viewer.id);
    const asking = (kind: Kind) => new NotingSet(held?.[kind], this.#answers[kind]);
    this.facts = new PresumedFacts(asking('roles'), asking('permissions'), () => this.#actual?.groupIds, this);
  }

  /** Whether another read may still start on it. */
  get isOpen(): boolean {
    return !this.#abandoned && !this.#actual && !this.#loading;
  }

  /** For what must not happen on a guess, such as running the application's code. */
  abandon(): never {
    this.#abandoned = true;
    throw new Error('A read needs the true facts of its viewer.');
  }

  /** The true facts. They take a round trip of their own only where no read has taken them along. */
  async actual(): Promise<Facts> {
    await this.#inFlight;
    return (this.#actual ??= await (this.#loading ??= this.load()));
  }

  /** Whether all that has been bound on it so far counts. */
  holds(actual: Facts): boolean {
    if (this.#agrees(actual)) return !this.#abandoned;
    const held = this.lastHeld.get(this.viewer.id);
    const among = (kind: Kind) =>
      new Set([...(held?.[kind] ?? []), ...this.#answers[kind].keys()].filter((name) => actual[kind].has(name)));
    this.lastHeld.set(this.viewer.id, { roles: among('roles'), permissions: among('permissions') });
    return false;
  }

  isNeededBy(text: string): boolean {
    if (this.#abandoned || (this.#actual && !this.#agrees(this.#actual))) this.abandon();
    return !this.#actual || text.includes(LATE_GROUPS);
  }

  sent(answered: Promise<unknown>): void {
    this.#inFlight ??= answered.catch(() => {});
  }

  check([row]: readonly unknown[]): void {
    const found = toFacts(this.policy, (row as { facts: Fact[] | null }).facts ?? []);
    this.#actual ??= found;
    if (!this.#agrees(found)) this.abandon();
  }

  #agrees(facts: Facts): boolean {
    return (['roles', 'permissions'] as const).every((kind) =>
      [...this.#answers[kind]].every(([name, held]) => facts[kind].has(name) === held),
    );
  }
}

/** A class, since V8 keeps an object literal's getter, and so the whole request, until a full collection. */
class PresumedFacts implements Facts {
  constructor(
    readonly roles: ReadonlySet<string>,
    readonly permissions: ReadonlySet<string>,
    readonly lateGroups: Groups,
    private readonly presumption: Presumption,
  ) {}

  get groupIds(): never {
    return this.presumption.abandon();
  }
}

class NotingSet extends Set<string> {
  constructor(
    names: Iterable<string> | undefined,
    private readonly answers: Map<string, boolean>,
  ) {
    super(names);
  }

  override has(name: string): boolean {
    this.answers.set(name, super.has(name));
    return super.has(name);
  }
}
