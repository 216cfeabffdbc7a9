import type { IResolvers } from '@graphql-tools/utils';
import { badInput, GrantlineError, quoted } from '../../base/errors.js';
import type { Judge } from '../../decisions/Judge.js';
import { AccessReview } from '../../explain/review/AccessReview.js';
import { deletePreview } from '../../explain/review/deletePreview.js';
import { grantStandings } from '../../explain/review/grantStandings.js';
import { parseIds } from '../../model/ids.js';
import type { Model } from '../../model/model.js';
import { Abilities } from '../describe/catalog/Abilities.js';
import { usable } from '../describe/catalog/CatalogContext.js';
import { operationOf } from '../Operation.js';

export const reviewResolvers: IResolvers = {
  Query: {
    async _accessReview(_parent: unknown, { user }: { user: string }, context: unknown) {
      const { judge } = operationOf(context);
      const review = await AccessReview.of(judge, user);
      return {
        groups: () => review.groups(),
        roles: () => review.roles(),
        permissions: async ({ name }: { name?: string | null }) => review.held(await knownPermissions(judge, name)),
      };
    },

    _deletePreview(_parent: unknown, { model: name, ids }: { model: string; ids: string[] }, context: unknown) {
      const { judge } = operationOf(context);
      const model = judge.engine.policy.findModel(name);
      if (!model?.exposed) throw badInput(`Unknown model ${quoted(name)}.`, 'model');
      return deletePreview(judge, model, pageOfKeys(judge, model, ids));
    },

    _grantStandings(_parent: unknown, { ids }: { ids: string[] }, context: unknown) {
      const { judge } = operationOf(context);
      return grantStandings(judge, pageOfKeys(judge, judge.engine.policy.builtin('Grant'), ids));
    },
  },
};

/** Those of the models that the caller's catalog names, so that a review does not list closed ones. */
async function knownPermissions(judge: Judge, name: string | null | undefined) {
  const { policy } = judge.engine;
  const abilities = new Abilities(judge);
  return usable(typeof name === 'string' ? [policy.named(name)] : policy.permissions.values(), async (permission) => {
    const { model } = permission;
    return model.exposed && ((await abilities.model(model)) || (await abilities.action(model, 'add')))
      ? permission
      : null;
  });
}

function pageOfKeys({ engine: { limits } }: Judge, model: Model, ids: readonly string[]) {
  if (ids.length <= limits.pageSize) return parseIds(model, ids, 'ids');
  throw new GrantlineError('LIMIT_EXCEEDED', `"ids" may have at most ${limits.pageSize} items.`, { field: 'ids' });
}
