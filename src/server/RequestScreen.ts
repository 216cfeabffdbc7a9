import {
  getOperationAST,
  GraphQLError,
  Kind,
  type DocumentNode,
  type OperationDefinitionNode,
  type ValueNode,
} from 'graphql';
import { BoundedCache } from '../base/BoundedCache.js';
import type { HttpLimits } from './httpLimits.js';
import { limitExceeded } from './limitExceeded.js';
import { measureDocument, type MeasuredDocument, type RequestedList } from './measureDocument.js';

export interface OperationRequest {
  query: string;
  operationName?: string | null;
  variables?: Record<string, unknown> | null;
}

const CACHED_CHARACTERS = 500_000;

/** Holds requests to the limits before anything is validated or run, on HTTP and WebSocket alike. */
export class RequestScreen {
  readonly #limits: HttpLimits;
  readonly #measured = new BoundedCache<MeasuredDocument>(CACHED_CHARACTERS);

  constructor(limits: HttpLimits) {
    this.#limits = limits;
  }

  /** Throws for a request over a limit. Returns each operation's document, or its syntax error. */
  admit(operations: readonly OperationRequest[]): (DocumentNode | GraphQLError)[] {
    const { batchSize, nesting, estimatedRows } = this.#limits;
    if (operations.length > batchSize) throw limitExceeded('batchSize', `The batch has over ${batchSize} operations`);
    let rows = 0;
    return operations.map(({ query, operationName, variables }) => {
      if (nestsDeeper(variables, nesting)) throw limitExceeded('nesting', `The variables nest over ${nesting} deep`);
      const measured = this.#measure(query);
      if (measured instanceof GraphQLError) return measured;
      const operation = getOperationAST(measured.document, operationName);
      if (operation) rows += rowsOf(measured.lists.get(operation) ?? [], (size) => valueOf(size, operation, variables));
      if (rows > estimatedRows) {
        throw limitExceeded('estimatedRows', `The request asks for over ${estimatedRows} rows; ask for smaller pages`);
      }
      return measured.document;
    });
  }

  #measure(query: string): MeasuredDocument | GraphQLError {
    let measured = this.#measured.get(query);
    if (measured) return measured;
    try {
      measured = measureDocument(query, this.#limits);
    } catch (error) {
      if (error instanceof GraphQLError && error.extensions.code !== 'LIMIT_EXCEEDED') return error;
      throw error;
    }
    this.#measured.set(query, measured, query.length);
    return measured;
  }
}

function nestsDeeper(value: unknown, allowed: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return allowed === 0 || Object.values(value).some((item) => nestsDeeper(item, allowed - 1));
}

function rowsOf(lists: readonly RequestedList[], valueOfSize: (size: ValueNode) => number): number {
  let rows = 0;
  for (const list of lists) rows += Math.max(1, ...list.sizes.map(valueOfSize)) * (1 + rowsOf(list.lists, valueOfSize));
  return rows;
}

/** 1 for anything but a number: validation reports that, and a list without a size is counted as its rows arrive. */
function valueOf(
  size: ValueNode,
  operation: OperationDefinitionNode,
  variables: OperationRequest['variables'],
): number {
  if (size.kind === Kind.INT) return Number(size.value);
  if (size.kind !== Kind.VARIABLE) return 1;
  const given = variables?.[size.name.value];
  if (given !== undefined) return typeof given === 'number' ? given : 1;
  const declared = operation.variableDefinitions?.find(({ variable }) => variable.name.value === size.name.value);
  return declared?.defaultValue ? valueOf(declared.defaultValue, operation, null) : 1;
}
