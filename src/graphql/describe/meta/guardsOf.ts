import type { Blueprint } from '../../Blueprint.js';
import { guardDirectives } from '../../schema/DirectiveReader.js';
import { declarationsOf, type AnyField, type FieldHolder } from '../../schema/typesOf.js';

/** A field's guards as they were written: its own, its interfaces' and its root type's, then those of its arguments. */
export function guardsOf({ directives, guards }: Blueprint, type: FieldHolder, field: AnyField): string[] {
  const coordinate = `${type.name}.${field.name}`;
  const written = declarationsOf(type, field.name).flatMap((declared) =>
    directives.on(declared, 'public', ...guardDirectives),
  );
  const ofArguments = field.args.flatMap(({ name }) =>
    (guards.inputs.get(`${coordinate}(${name}:)`) ?? []).map(({ directive }) => `${name}: ${directive}`),
  );
  const compiled = (guards.fields.get(coordinate) ?? []).map(({ directive }) => directive);
  return [...new Set([...compiled, ...written.map(({ text }) => text), ...ofArguments])];
}
