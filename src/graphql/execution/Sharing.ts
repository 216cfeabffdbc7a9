import type { Judge } from '../../decisions/Judge.js';
import type { Field, Model } from '../../model/model.js';
import { always } from '../../policy/condition.js';
import type { Policy } from '../../policy/Policy.js';

/** Whether the rules let every caller view every object of the model. */
export function isOpenToAll(policy: Policy, model: Model): boolean {
  if (!model.exposed) return false;
  const { allows, denies, guards } = policy.of(model, 'view');
  const open = allows.some(
    ({ requirements: [only, more] }) => only?.kind === 'audience' && only.audience === 'ANYONE' && !more,
  );
  return open && denies.length === 0 && guards.length === 0;
}

/**
 * Notes what a response rests on, to tell whether a cache may keep it. A rule counts as soon as it could give another
 * caller another answer, whatever it said this time, so that the cache policy tells nothing of the data.
 */
export class Sharing {
  #personal = false;
  readonly #models = new Set<Model>();

  constructor(private readonly policy: Policy) {}

  restsOnViewer(): void {
    this.#personal = true;
  }

  restsOnModel(model: Model): void {
    if (!this.#personal) this.#models.add(model);
  }

  /** For a field that a list is filtered or sorted by. */
  restsOnField(field: Field): void {
    if (!field.exposed || !field.filterable || this.policy.readGuards.get(field)?.length) this.restsOnViewer();
    if (field.kind === 'relation') this.restsOnModel(field.target);
  }

  async isSameForAll({ viewer, engine, session: { em } }: Judge): Promise<boolean> {
    if (this.#personal || viewer?.active === false) return false;
    for (const model of this.#models) {
      // The ORM's filters and row-level security take their values from the request.
      if (!isOpenToAll(this.policy, model) || em.getSessionContext()) return false;
      const extent = await engine.storage.extent(em, model);
      if (extent !== always && extent.kind !== 'compare') return false;
    }
    return true;
  }
}
