import type { ApolloServerPlugin } from '@apollo/server';
import type { Operation } from '../graphql/Operation.js';
import { Trace } from '../graphql/provenance/Trace.js';
import { asksForProvenance, describeResponse } from './describeResponse.js';
import type { Operations } from './Operations.js';

const noHeaders = new Map<string, string>();

export function apolloPlugin(operations: Operations): ApolloServerPlugin {
  return {
    async requestDidStart() {
      let operation: Operation | undefined;
      return {
        async didResolveOperation({ contextValue, request, document, operationName }) {
          const incoming = { headers: request.http?.headers ?? noHeaders };
          operation = await operations.start(contextValue, incoming, document, operationName);
          if (operation.caller.insider) operation.trace = new Trace(asksForProvenance(request));
        },
        async willSendResponse(requestContext) {
          if (operation?.trace) await describeResponse(requestContext, operation, operation.trace);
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
      };
    },
  };
}
