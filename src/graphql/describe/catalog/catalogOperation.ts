import {
  getNamedType,
  isInputObjectType,
  isNonNullType,
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
} from 'graphql';
import { verboseName } from '../../../base/wording.js';
import { valueRulesOf } from '../../../model/fieldRules.js';
import type { Filter } from '../../../model/filter.js';
import type { ListInput } from '../../../model/listInputs.js';
import { columnsOf, type Field, type Model } from '../../../model/model.js';
import type { Rule } from '../../../policy/permission.js';
import { fieldsOf } from '../../schema/generated/generatedNames.js';
import type { RootName } from '../../schema/Names.js';
import { usable, type CatalogContext } from './CatalogContext.js';
import { selectionOf, shapeOf } from './catalogFields.js';
import type { CatalogInput, CatalogOperation } from './catalogTypes.js';

export interface OperationPlace {
  model: Model;
  root: RootName;
  name: string;
  title: string;
  /** The input of `add` and `change` holds the model's own fields. */
  purpose: 'add' | 'change' | 'action';
  /** The names of the fields that the catalog gives for the model. */
  shown: readonly string[];
}

const defaultHints = new Map<unknown, string>([
  ['$now', 'Left empty, it is the present moment.'],
  ['$uuid', 'Left empty, it is a new random UUID.'],
  ['$user.id', 'Left empty, it is you.'],
]);

const noLists: ReadonlyMap<string, ListInput> = new Map();

export async function catalogOperation(
  context: CatalogContext,
  place: OperationPlace,
): Promise<CatalogOperation | null> {
  const { schema, names, guards, policy, abilities } = context;
  const { model, root, name, title, purpose } = place;
  const coordinate = `${names.roots[root]}.${name}`;
  const operation = fieldsOf(schema, names.roots[root])[name];
  const rules = guards.fields.get(coordinate) ?? [];
  if (!operation || !(await abilities.guards(rules))) return null;

  const lookUps = rules.flatMap(({ requirements }) => requirements).filter((it) => it.kind === 'lookUp');
  const compared = lookUps.flatMap(({ filter }) => comparedArguments(filter));

  const expect = purpose === 'change' ? operation.args.find((argument) => argument.name === 'expect') : undefined;

  async function describe(
    input: GraphQLArgument | GraphQLInputField,
    within?: GraphQLArgument,
  ): Promise<CatalogInput | null> {
    const at = within ? `${getNamedType(within.type).name}.${input.name}` : `${coordinate}(${input.name}:)`;
    const lists = (within && purpose !== 'action' && context.generated.get(model)?.listInputs) || noLists;
    if (lists.has(input.name) || input === expect) return null;
    const field = within && purpose !== 'action' ? model.fields.get(input.name) : undefined;
    const own = [...(guards.inputs.get(at) ?? []), ...((field && policy.writeGuards.get(field)) ?? [])];
    if (!(await abilities.guards(own, purpose === 'add' ? model : undefined))) return null;

    const path = within ? `${within.name}.${input.name}` : input.name;
    const match = compared.find((candidate) => candidate.path === path)?.field;
    const target = field?.kind === 'relation' ? field.target : match && isWholeKey(match) ? match.model : undefined;
    const type = getNullableType(input.type);
    const required = isNonNullType(input.type) && input.defaultValue === undefined;
    const shape = shapeOf(input.type);
    return {
      name: input.name,
      verboseName: field?.verboseName ?? verboseName(input.name),
      description: input.description ?? null,
      type: String(required ? input.type : type),
      ...shape,
      required,
      nullable: !isNonNullType(input.type),
      default: shape.choices ? null : (input.defaultValue ?? null),
      maxLength: null,
      relatedModel: target && (await abilities.model(target)) ? target.label : null,
      fromField: fillerOf(place, path, match),
      needs: actionsNeeded(own),
      blank: shape.list || !(required || field?.required),
      onlyViewer: field !== undefined && purpose !== 'action' && (await abilities.onlyViewer(model, purpose, field)),
      fields:
        !within && isInputObjectType(type)
          ? await usable(Object.values(type.getFields()), (it) => describe(it, input as GraphQLArgument))
          : null,
      ...(field && storedTraits(field, input.description, purpose === 'add')),
      ...(within && field && linkInputs(lists, field, within)),
    };
  }

  const onObject = lookUps.filter(
    ({ permission, filter }) => permission.model === model && comparedArguments(filter).length > 0,
  );
  return {
    name,
    title,
    description: operation.description ?? null,
    mutation: root === 'Mutation',
    arguments: await usable(operation.args, (argument) => describe(argument)),
    expectType: expect ? String(expect.type) : null,
    selection: await selectionOf(context, getNamedType(operation.type)),
    needs: onObject.map(({ permission }) => permission.action).filter((action) => action !== 'add'),
  };
}

/** The fields that a look-up sets equal to an argument. */
function comparedArguments(filter: Filter): { path: string; field: Field }[] {
  if (filter.kind === 'and') return filter.items.flatMap(comparedArguments);
  if (filter.kind !== 'compare' || !['eq', 'iexact'].includes(filter.operator)) return [];
  const { field, operand } = filter;
  return operand.kind === 'variable' && operand.root === 'args' ? [{ path: operand.path.join('.'), field }] : [];
}

/** The field of the object at hand that an argument stands for. Without a look-up, `id` means that object. */
function fillerOf({ model, purpose, shown }: OperationPlace, path: string, match: Field | undefined): string | null {
  if (!match) return path === 'id' && purpose !== 'add' ? '_id' : null;
  if (match.model !== model) return null;
  return isWholeKey(match) ? '_id' : shown.includes(match.name) ? match.name : null;
}

function linkInputs(lists: ReadonlyMap<string, ListInput>, field: Field, { type }: GraphQLArgument) {
  const input = getNamedType(type);
  const nameOf = (kind: ListInput['kind']) =>
    [...lists].find(
      ([name, list]) =>
        list.relation === field && list.kind === kind && isInputObjectType(input) && input.getFields()[name],
    )?.[0];
  return { addInput: nameOf('Add'), removeInput: nameOf('Remove') };
}

function isWholeKey(field: Field): boolean {
  return field.kind !== 'computed' && field.primary && field.model.key.length === 1;
}

function actionsNeeded(rules: readonly Rule[]): string[] {
  const held = rules.flatMap(({ requirements }) => requirements).filter((it) => it.kind === 'holds');
  return held.map(({ permission }) => permission.action).filter((action) => action !== 'add');
}

/** An input lets every field be left out, so only the model knows what may be stored. */
function storedTraits(field: Field, description: string | null | undefined, creating: boolean): Partial<CatalogInput> {
  if (field.kind === 'computed') return {};
  const scalar = field.kind === 'scalar' ? field : undefined;
  const hint = creating && defaultHints.get(field.default);
  const literal = typeof field.default === 'string' ? field.default.replace(/^\$\$/, '$') : field.default;
  const choice = scalar?.choices?.find(({ value }) => value === field.default);
  return {
    description: [description, hint].filter(Boolean).join(' ') || null,
    nullable: columnsOf(field).some(({ nullable }) => nullable),
    maxLength: scalar?.maxLength ?? null,
    ...valueRulesOf(field),
    default: creating && !hint ? (choice?.name ?? literal ?? null) : null,
  };
}
