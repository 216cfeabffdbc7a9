import { remember } from '../../../base/maybePromise.js';
import type { Judge } from '../../../decisions/Judge.js';
import type { Field, Model } from '../../../model/model.js';
import { checksPass } from '../../../policy/Binder.js';
import { always, never, type Condition } from '../../../policy/condition.js';
import { viaOf, type Permission, type Rule } from '../../../policy/permission.js';
import { readKeys } from '../../../reads/readList.js';
import { isPinnedToViewer } from './isPinnedToViewer.js';

/** What a viewer could use on some object. It decides what the catalog names; it never gives access. */
export class Abilities {
  readonly #models = new Map<Model, Promise<boolean>>();

  constructor(private readonly judge: Judge) {}

  /** Anyone might be granted an object one day, so that prospect alone must not reveal a closed model. */
  model(model: Model): Promise<boolean> {
    return remember(this.#models, model, async () => {
      if (!model.exposed) return false;
      const view = await this.judge.binder.model(model);
      if (view === never) return false;
      return (
        couldHold(view, () => false) ||
        (await readKeys(this.judge.session, model, { visible: view, limit: 1 })).length > 0
      );
    });
  }

  async action(model: Model, action: string): Promise<boolean> {
    const { binder, engine } = this.judge;
    const permission = engine.policy.of(model, action);
    if (!(await binder.possible(permission))) return false;
    if (action !== 'add' || (await binder.granted(permission)) === always) return true;
    // Adding by way of `via` takes a related object, so the viewer must have a prospect of seeing one.
    for (const rule of permission.allows) {
      const targets = rule.requirements.flatMap((it) => viaOf(it)?.relation.target ?? []);
      const seen = await Promise.all(targets.map((target) => this.model(target)));
      if (seen.every(Boolean) && (await binder.rule(rule, { permission, instead: checksPass })) !== never) return true;
    }
    return false;
  }

  /** `creating` is the model of an object that does not exist yet, and so has no grants. */
  async guards(rules: readonly Rule[] = [], creating?: Model): Promise<boolean> {
    const { binder } = this.judge;
    for (const rule of rules) {
      for (const requirement of rule.requirements) {
        if (requirement.kind === 'lookUp' && !(await this.#permission(requirement.permission))) return false;
      }
      const condition = await binder.rule(rule, { instead: (it) => (it.kind === 'lookUp' ? always : checksPass(it)) });
      if (!couldHold(condition, (model) => model !== creating)) return false;
    }
    return true;
  }

  /** Whether the rules let the viewer write nobody but themselves into this field. */
  async onlyViewer(model: Model, action: 'add' | 'change', field: Field): Promise<boolean> {
    const { binder, engine, viewer } = this.judge;
    const permission = action === 'add' ? engine.policy.toCreate(model) : engine.policy.of(model, action).alone;
    if (!viewer || permission.needsCheck) return false;
    return isPinnedToViewer(await binder.permission(permission), field, viewer.id);
  }

  async #permission(permission: Permission): Promise<boolean> {
    return (await this.model(permission.model)) && this.judge.binder.possible(permission);
  }
}

/** False if the condition fails whatever the data, given which models' objects may carry grants. */
function couldHold(condition: Condition, granted: (model: Model) => boolean): boolean {
  const could = (item: Condition) => couldHold(item, granted);
  switch (condition.kind) {
    case 'constant':
      return condition.value;
    case 'and':
      return condition.items.every(could);
    case 'or':
      return condition.items.some(could);
    case 'related':
      return could(condition.condition);
    case 'reach':
      return condition.nodes.some(({ base }) => could(base));
    case 'granted':
      return granted(condition.model);
    default:
      return true;
  }
}
