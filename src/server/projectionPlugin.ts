import type { ApolloServerPlugin } from '@apollo/server';
import { findOperation } from '../graphql/Operation.js';
import { Projection } from '../graphql/runtime/Projection.js';

/** For Grantline's own server alone: in another, a plugin could see the result before its lists are in it. */
export const projectionPlugin: ApolloServerPlugin = {
  requestDidStart: async () => ({
    async executionDidStart({ contextValue }) {
      const operation = findOperation(contextValue);
      if (operation) operation.projection = new Projection();
    },
  }),
};
