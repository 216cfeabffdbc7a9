import type { IResolvers } from '@graphql-tools/utils';
import { operationOf } from '../Operation.js';
import type { Holder } from './catalogTypes.js';
import { coverageOf } from './coverageOf.js';
import { flowsOf } from './flowsOf.js';

export const catalogResolvers: IResolvers = {
  Meta: {
    _coverage: (_parent: unknown, { holders }: { holders: Holder[] }, context: unknown) =>
      holders.map((holder) => coverageOf(operationOf(context).judge.engine.policy, holder)),
    _flows: (_parent: unknown, _args: unknown, context: unknown) => flowsOf(operationOf(context).judge.engine.policy),
  },
};
