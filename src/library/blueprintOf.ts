import { findAccounts } from '../accounts/accountIdentity.js';
import { accountResolvers } from '../accounts/accountResolvers.js';
import { quoted } from '../base/errors.js';
import { defaultLimits, type Limits } from '../base/limits.js';
import type { Engine } from '../decisions/Engine.js';
import type { Blueprint } from '../graphql/Blueprint.js';
import { adminResolvers } from '../graphql/builtins/adminResolvers.js';
import { answerResolvers } from '../graphql/builtins/answerResolvers.js';
import { reviewResolvers } from '../graphql/builtins/reviewResolvers.js';
import { catalogResolvers } from '../graphql/describe/catalog/catalogResolvers.js';
import { metaResolvers } from '../graphql/describe/meta/metaResolvers.js';
import { readBlueprint, type BlueprintInputs } from '../graphql/readBlueprint.js';
import { toViewer } from '../policy/viewer.js';
import type { GrantlineOptions, SchemaOptions } from './options.js';

type Options = SchemaOptions & Pick<GrantlineOptions, 'limits' | 'findViewer'>;

/** Reads the user's schema together with Grantline's built-in parts. */
export function blueprintOf(options: Options, openStorage: BlueprintInputs['openStorage']): Promise<Blueprint> {
  const { accounts } = options;
  return readBlueprint(options, {
    openStorage,
    limits: limitsOf(options.limits),
    findViewers: viewerFinder(options),
    ownFiles: accounts ? [new URL('../accounts/accounts.graphql', import.meta.url)] : [],
    ownResolvers: [
      adminResolvers,
      answerResolvers,
      reviewResolvers,
      catalogResolvers,
      metaResolvers,
      ...(accounts ? [accountResolvers] : []),
    ],
  });
}

function viewerFinder({ findViewer, accounts }: Options): Engine['findViewers'] {
  if (findViewer) return (_session, ids) => Promise.all(ids.map(async (id) => toViewer(await findViewer(id))));
  return accounts ? findAccounts : undefined;
}

function limitsOf(given: Partial<Limits> = {}): Limits {
  const limits = { ...defaultLimits };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    const value = (limits[name] = given[name] ?? limits[name]);
    if (!Number.isSafeInteger(value) || value < 1) {
      throw new TypeError(`limits.${name} must be a whole number above 0, but is ${quoted(value)}.`);
    }
  }
  return limits;
}
