import type { ApolloServerPlugin } from '@apollo/server';
import { Projection } from '../graphql/execution/Projection.js';
import { findOperation } from '../graphql/Operation.js';

/** For Grantline's own server alone: in another, a plugin could see the result before its lists are in it. */
export const projectionPlugin: ApolloServerPlugin = {
  requestDidStart: async () => ({
    async executionDidStart({ contextValue }) {
      const operation = findOperation(contextValue);
      if (operation) operation.projection = new Projection();
    },
  }),
};
