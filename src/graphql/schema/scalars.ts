import { GraphQLError, Kind, valueFromASTUntyped, type GraphQLScalarTypeConfig, type ValueNode } from 'graphql';
import { quoted } from '../../base/errors.js';
import { parseInstant } from '../../base/instants.js';
import type { ValueKind } from '../../model/model.js';
import { expectation, valueText } from '../../model/values.js';

type Coercion = Pick<GraphQLScalarTypeConfig<unknown, unknown>, 'serialize' | 'parseValue' | 'parseLiteral'>;

/** Takes what a column of this kind takes, and serves its text. */
function textual(kind: ValueKind, fromText: (text: string) => unknown = (text) => text): Coercion {
  function textOf(value: unknown): string {
    const text = valueText(kind, value);
    if (text === undefined) throw new GraphQLError(`Expected ${expectation(kind)}, but got ${quoted(value)}.`);
    return text;
  }
  const parseValue = (value: unknown) => fromText(textOf(value));
  return {
    // Text is served as it is, since a column can hold what no input may, such as `infinity`.
    serialize: (value) => (typeof value === 'string' ? value : textOf(value)),
    parseValue,
    // The digits themselves, which a JavaScript number would round.
    parseLiteral: (node: ValueNode) =>
      parseValue(node.kind === Kind.INT || node.kind === Kind.FLOAT ? node.value : valueFromASTUntyped(node)),
  };
}

/** By usual name. `JSON` and `Filter` take any value, as a scalar does by default. */
export const ownScalars: Readonly<Record<string, Coercion>> = {
  DateTime: textual('timestamptz', parseInstant),
  Date: textual('date'),
  Decimal: textual('decimal'),
  BigInt: textual('bigint'),
  UUID: textual('uuid'),
  JSON: {},
};
