import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isObjectType,
  isRequiredArgument,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLType,
} from 'graphql';
import { verboseName } from '../../../base/wording.js';
import { columnsOf, type Column, type Field, type Model } from '../../../model/model.js';
import { totalNames } from '../../../model/totals.js';
import { fieldsOf } from '../../schema/generated/generatedNames.js';
import { totalsTypeOf } from '../../schema/generated/listNames.js';
import { usable, type CatalogContext } from './CatalogContext.js';
import type { CatalogField } from './catalogTypes.js';

type OutputField = GraphQLField<unknown, unknown>;

/** How far a selection follows objects that are not models. */
const SELECTION_DEPTH = 3;

export function catalogFields(context: CatalogContext, model: Model): Promise<CatalogField[]> {
  const served = fieldsOf(context.schema, model.name);
  const own = context.generated.get(model);
  const [filterFields, orderFields] = [own?.filter, own?.order].map((name) =>
    inputFieldsOf(context.schema.getType(name ?? '')),
  );
  const has = (type: string | undefined, name: string) => name in fieldsOf(context.schema, type ?? '');

  return usable(Object.values(served), async (output) => {
    const { name } = output;
    const field = model.fields.get(name);
    if (!field?.exposed || !(await isReadable(context, model.name, output))) return null;
    const type = getNamedType(output.type);
    const related = context.policy.modelOfType(type.name);
    const filter = filterFields?.[name];
    const entry = field.kind === 'relation' && own?.sortedRelations.get(field);
    return {
      name,
      verboseName: field.verboseName || verboseName(name),
      description: output.description ?? null,
      ...shapeOf(output.type),
      computed: field.kind === 'computed',
      relatedModel: related?.label ?? null,
      connection: (field.kind === 'relation' && own?.connections.get(field)) || null,
      inverse: await inverseOf(context, field),
      selection: related ? null : await selectionOf(context, type),
      filters: filter ? operatorsOf(field, filter.type) : [],
      sortable: field.kind === 'scalar' && Boolean(orderFields?.[name]),
      relatedOrder: entry && orderFields?.[entry] ? entry : null,
      lookUp: (field.kind === 'scalar' && own?.lookUps.get(field)) || null,
      totals: totalNames.filter((total) => has(own?.totals && totalsTypeOf(own.totals, total), name)),
      groupable: has(own?.totals?.groupKey, name),
    };
  });
}

export function shapeOf(type: GraphQLType) {
  const named = getNamedType(type);
  const choices = isEnumType(named) ? named.getValues().map(({ name }) => name) : null;
  return { typeName: named.name, list: isListType(getNullableType(type)), choices };
}

/** What to select from a value of this type; null for a leaf. */
export async function selectionOf(
  context: CatalogContext,
  type: GraphQLNamedType,
  depth = SELECTION_DEPTH,
): Promise<string | null> {
  if (isLeafType(type)) return null;
  if (context.policy.modelOfType(type.name)) return '_id';
  const parts = await usable(isObjectType(type) ? Object.values(type.getFields()) : [], async (field) => {
    const inner = getNamedType(field.type);
    // Totals cost a statement, and a resolver's own list has none.
    if ([...context.generated.values()].some(({ totals }) => totals?.aggregate === inner.name)) return null;
    if ((depth === 1 && !isLeafType(inner)) || !(await isReadable(context, type.name, field))) return null;
    const selection = await selectionOf(context, inner, depth - 1);
    return selection ? `${field.name} { ${selection} }` : field.name;
  });
  return parts.join(' ') || '__typename';
}

async function isReadable(
  { policy, guards, abilities }: CatalogContext,
  owner: string,
  field: OutputField,
): Promise<boolean> {
  if (field.args.some(isRequiredArgument)) return false;
  if (!(await abilities.guards(guards.fields.get(`${owner}.${field.name}`)))) return false;
  const { name } = getNamedType(field.type);
  const related = policy.modelOfType(name);
  return related ? abilities.model(related) : abilities.guards(guards.types.get(name));
}

/** Of a one-to-many relation: the field of its objects that points back. */
async function inverseOf(context: CatalogContext, field: Field): Promise<string | null> {
  if (field.kind !== 'relation' || !field.many || field.through) return null;
  const names = (columns: readonly Column[]) => columns.map(({ name }) => name).join();
  const back = [...field.target.fields.values()].find(
    (other) => other.kind === 'relation' && other.exposed && names(columnsOf(other)) === names(field.remote),
  );
  const output = back && fieldsOf(context.schema, field.target.name)[back.name];
  return output && (await isReadable(context, field.target.name, output)) ? output.name : null;
}

function inputFieldsOf(type: unknown) {
  return isInputObjectType(type) ? type.getFields() : {};
}

/** A to-one relation is compared by its target's key, which must be one field that filters can name. */
function operatorsOf(field: Field, filter: GraphQLType): string[] {
  const members = inputFieldsOf(filter);
  if (field.kind !== 'relation') return Object.keys(members);
  const [key, second] = keyFieldsOf(field.target);
  return !field.many && key?.kind === 'scalar' && !second && members[key.name] ? ['eq'] : [];
}

export function keyFieldsOf(model: Model): Field[] {
  return [...model.fields.values()].filter((field) => field.kind !== 'computed' && field.primary);
}
