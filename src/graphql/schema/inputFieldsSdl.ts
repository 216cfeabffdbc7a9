import { getNamedType, getNullableType, isLeafType, isObjectType, type GraphQLOutputType } from 'graphql';
import type { Model } from '../../model/model.js';
import { guardDirectives } from './DirectiveReader.js';
import { described, fieldsOf } from './generatedNames.js';
import type { GeneratedSdl } from './GeneratedSdl.js';
import { customResolverOf } from './readDeclarations.js';
import { declarationsOf, lineageOf } from './typesOf.js';

/** The fields of a model's create or update input. */
export function inputFieldsSdl(sdl: GeneratedSdl, model: Model, creating: boolean): string[] {
  const declared = fieldsOf(sdl.draft, model.name);
  return [...model.fields.values()].flatMap((field) => {
    const output = declared[field.name];
    if (!output || !field.writable || (!creating && field.kind !== 'computed' && field.primary)) return [];
    const type =
      field.kind === 'relation' ? (field.many ? '[ID!]' : 'ID') : inputTypeOf(sdl, getNullableType(output.type), []);
    return type
      ? [described(output.description, `${field.name}: ${type}${creating && field.required ? '!' : ''}`)]
      : [];
  });
}

/** An embedded object is written whole, so one with a guard inside gets no input: the guard could not be kept. */
function inputTypeOf(sdl: GeneratedSdl, type: GraphQLOutputType, within: readonly string[]): string | undefined {
  const named = getNamedType(type);
  if (isLeafType(named)) return String(type);
  if (!isObjectType(named) || within.includes(named.name)) return undefined;
  const fields = Object.values(named.getFields());
  const elements = [...lineageOf(named), ...fields.flatMap(({ name }) => declarationsOf(named, name))];
  if (elements.some((element) => sdl.directives.on(element, 'model', ...guardDirectives).length > 0)) return undefined;

  const stored = fields.filter((field) => !customResolverOf(field) && field.args.length === 0);
  const types = stored.map((field) => inputTypeOf(sdl, field.type, [...within, named.name]));
  if (stored.length === 0 || types.includes(undefined)) return undefined;
  const members = () =>
    stored.map(({ name, description }, index) => described(description, `${name}: ${types[index]}`));
  return String(type).replace(named.name, sdl.define('input', sdl.names.generatedType(`${named.name}Input`), members));
}
