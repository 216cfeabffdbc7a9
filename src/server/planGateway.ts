import type { ApolloServerOptionsWithGateway, BaseContext } from '@apollo/server';
import type { GraphQLSchema } from 'graphql';
import { executePlan } from '../graphql/plan/executePlan.js';

/** The option `gateway` is how Apollo Server takes another executor. It still parses, validates and runs its plugins. */
export function planGateway(schema: GraphQLSchema): ApolloServerOptionsWithGateway<BaseContext>['gateway'] {
  return {
    onSchemaLoadOrUpdate(listener) {
      listener({ apiSchema: schema, coreSupergraphSdl: '' });
      return () => {};
    },
    load: async () => ({
      executor: async ({ document, context, request: { operationName, variables } }) =>
        executePlan({ schema, document, contextValue: context, operationName, variableValues: variables }),
    }),
    async stop() {},
  };
}
