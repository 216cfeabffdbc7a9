import type { Limits } from '../base/limits.js';
import type { Session } from '../database/Session.js';
import type { ListInputs } from '../model/listInputs.js';
import type { Key } from '../model/model.js';
import type { Storage } from '../orm/Storage.js';
import type { Binder } from '../policy/Binder.js';
import type { Args, Evaluator } from '../policy/Evaluator.js';
import type { Permission, Rule } from '../policy/permission.js';
import type { Policy } from '../policy/Policy.js';
import type { Validation } from '../policy/validation.js';
import type { Viewer } from '../policy/viewer.js';
import type { LastHeld } from './Presumption.js';

/** Is told what was decided. */
export interface Witness {
  saw(decider: Rule | Validation, passed: boolean): void;
  /** Looks for itself at the rules of a permission that was asked of an object. */
  asked(judge: { binder: Binder; evaluator: Evaluator }, permission: Permission, key: Key, args: Args): Promise<void>;
}

/** All that start-up fixes, shared by every operation. */
export interface Engine {
  readonly policy: Policy;
  readonly storage: Storage;
  readonly limits: Limits;
  readonly listInputs: ListInputs;
  readonly lastHeld: LastHeld;
  /**
   * Other users by id, in the order asked; null for one that does not exist. Undefined where the identity keeps no
   * list of users, so that only an id is known of them.
   */
  readonly findViewers: ((session: Session, ids: readonly string[]) => Promise<(Viewer | null)[]>) | undefined;
  /** Set only where a pending migration or a dropped partition can make decisions unsafe. */
  requireMigrated?: (session: Session) => Promise<void>;
  /** Set only where row-level security could hide from some role the rows for which a rule refuses. */
  requireAllRows?: (session: Session) => Promise<void>;
  /** Set only while policy tests measure their coverage. */
  witness?: Witness;
}
