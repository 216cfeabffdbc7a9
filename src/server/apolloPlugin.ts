import type { ApolloServerPlugin } from '@apollo/server';
import type { Operations } from './Operations.js';

const noHeaders = new Map<string, string>();

export function apolloPlugin(operations: Operations): ApolloServerPlugin {
  return {
    requestDidStart: async () => ({
      async didResolveOperation({ contextValue, request, document, operationName }) {
        await operations.start(contextValue, { headers: request.http?.headers ?? noHeaders }, document, operationName);
      },
      // A promise in a property fails outside every resolver, so its error has not been masked yet.
      async didEncounterErrors({ errors, contextValue }) {
        for (const error of errors.filter(({ path, originalError }) => path && originalError)) {
          const shown = operations.clientError(error.originalError, contextValue);
          if (shown === error.originalError) continue;
          const { message, extensions } = Object(shown);
          Object.assign(error, { message, stack: undefined, extensions });
        }
      },
    }),
  };
}
