import { getNamedType, getNullableType, isLeafType, isObjectType, type GraphQLOutputType } from 'graphql';
import { isEditable, type WriteKind } from '../../../model/fieldRules.js';
import type { Model, Relation } from '../../../model/model.js';
import { guardDirectives } from '../DirectiveReader.js';
import { described, fieldsOf } from './generatedNames.js';
import type { GeneratedSdl } from './GeneratedSdl.js';
import { customResolverOf } from '../readDeclarations.js';
import { declarationsOf, lineageOf } from '../typesOf.js';

/** The `input` argument of a create or an update; none where there is nothing to give. */
export function inputArgument(sdl: GeneratedSdl, model: Model, kind: WriteKind): string[] {
  const type = inputType(sdl, model, kind);
  // Where lists alone give it an input, the operation may have had none in an earlier release.
  return type ? [`input: ${type}${ownFields(sdl, model, kind).length > 0 ? '!' : ''}`] : [];
}

export function inputType(sdl: GeneratedSdl, model: Model, kind: WriteKind): string | undefined {
  const own = sdl.namesOf(model);
  const members = [...ownFields(sdl, model, kind), ...listFields(sdl, model, kind)];
  const name = kind === 'CREATE' ? own.createInput : own.updateInput;
  return members.length > 0 ? sdl.define('input', name, () => members) : undefined;
}

function ownFields(sdl: GeneratedSdl, model: Model, kind: WriteKind, without?: Relation): string[] {
  const declared = fieldsOf(sdl.draft, model.name);
  const creating = kind === 'CREATE';
  return [...model.fields.values()].flatMap((field) => {
    const output = declared[field.name];
    if (!output || !field.writable || field === without || !isEditable(field, kind)) return [];
    if (!creating && field.kind !== 'computed' && field.primary) return [];
    const type =
      field.kind === 'relation' ? (field.many ? '[ID!]' : 'ID') : inputTypeOf(sdl, getNullableType(output.type), []);
    return type
      ? [described(output.description, `${field.name}: ${type}${creating && field.required ? '!' : ''}`)]
      : [];
  });
}

/** A resolver that replaces the write would pass over these in silence. */
function listFields(sdl: GeneratedSdl, model: Model, kind: WriteKind): string[] {
  const { listInputs, nestedInputs, untouched } = sdl.namesOf(model);
  if (!untouched.has(kind === 'CREATE' ? 'create' : 'update')) return [];
  return [...listInputs].flatMap(([name, list]) => {
    const { relation, back } = list;
    const { target } = relation;
    if (!isEditable(relation, kind) || (kind === 'CREATE' && list.kind !== 'Create')) return [];
    if (list.kind === 'Add')
      return described(`Links these, and leaves the rest of \`${relation.name}\`.`, `${name}: [ID!]`);
    if (list.kind === 'Remove')
      return described(`Unlinks these, and leaves the rest of \`${relation.name}\`.`, `${name}: [ID!]`);
    if (ownFields(sdl, target, 'CREATE', back).length === 0) return [];
    const members = () => [...ownFields(sdl, target, 'CREATE', back), ...listFields(sdl, target, 'CREATE')];
    const type = sdl.define('input', nestedInputs.get(list) ?? sdl.namesOf(target).createInput, members);
    return described(`New objects for \`${relation.name}\`.`, `${name}: [${type}!]`);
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
