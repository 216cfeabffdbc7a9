import type { IResolvers } from '@graphql-tools/utils';
import { Kind, type DefinitionNode, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../../base/problems.js';
import { lowerFirst, upperFirst } from '../../../base/wording.js';
import { isOrderable, type Model, type Relation, type ScalarField } from '../../../model/model.js';
import type { TotalName } from '../../../model/totals.js';
import { fieldsOf, type GeneratedNames } from './generatedNames.js';
import type { Names } from '../Names.js';

export interface TotalsNames {
  /** Fields of the connection. One is absent where the user declares that name. */
  readonly aggregateField: string | undefined;
  readonly groupsField: string | undefined;
  readonly aggregate: string;
  readonly sums: string;
  readonly averages: string;
  readonly extremes: string;
  readonly group: string;
  readonly groupKey: string;
  readonly groupField: string;
}

/** The further ways into a model's list, by served name. Each gives way to a name that the user has taken. */
export interface ListNames {
  /** The root field that finds an object by each unique field. */
  readonly lookUps: ReadonlyMap<ScalarField, string>;
  /** The entry of the order type for each to-one relation. */
  readonly sortedRelations: ReadonlyMap<Relation, string>;
  readonly totals: TotalsNames | undefined;
}

/** What the user has written. Additions to generated types are not in the draft, which lacks those types. */
export interface Written {
  readonly draft: GraphQLSchema;
  readonly definitions: readonly DefinitionNode[];
  readonly resolvers: readonly IResolvers[];
}

/** A filter takes these as its own words, not as fields. */
export const filterWords = ['and', 'or', 'not', 'isNull'];

export function totalsTypeOf({ sums, averages, extremes }: TotalsNames, total: TotalName): string {
  return { sum: sums, avg: averages, min: extremes, max: extremes }[total];
}

export function totalsTypesOf(totals: TotalsNames | undefined): string[] {
  return totals ? [totals.aggregate, totals.sums, totals.averages, totals.extremes, totals.group, totals.groupKey] : [];
}

function hasResolver(resolvers: Written['resolvers'], type: string, field: string): boolean {
  return resolvers.some((map) => Object(map[type])[field] !== undefined);
}

/** The application's own read may hide, limit or record more than the rules do. */
function replacesRead(
  { operations: offered }: Model,
  { get, list }: GeneratedNames['operations'],
  resolvers: Written['resolvers'],
  root: string,
): boolean {
  const isReplaced = (field: string | undefined) => field === undefined || hasResolver(resolvers, root, field);
  return (offered.includes('GET') && isReplaced(get)) || (offered.includes('LIST') && isReplaced(list));
}

/** A look-up is left out in this case, but clients may rely on `latest…`. */
export function warnOfLatest(
  models: ReadonlyMap<Model, GeneratedNames>,
  { resolvers }: Written,
  { roots: { Query: root } }: Names,
  problems: Problems,
): void {
  for (const [model, { operations }] of models) {
    const { latest } = operations;
    if (!latest || hasResolver(resolvers, root, latest) || !replacesRead(model, operations, resolvers, root)) continue;
    problems.warn(
      model.source,
      `${root}.${latest} goes round your own read of ${model.name}: its "where" finds any object that the rules let ` +
        `the viewer see. Give ${root}.${latest} a resolver too, or drop it by removing getLatestBy.`,
    );
  }
}

export function withListNames(
  models: ReadonlyMap<Model, Omit<GeneratedNames, keyof ListNames>>,
  { draft, definitions, resolvers }: Written,
  names: Names,
): Map<Model, GeneratedNames> {
  const { Query: root } = names.roots;
  const taken = new Set([
    ...Object.keys(fieldsOf(draft, root)).map((field) => `${root}.${field}`),
    ...[...models.values()].flatMap(({ operations: { get, list, latest } }) =>
      [get, list, latest].map((field) => `${root}.${field}`),
    ),
    ...definitions.flatMap((node) =>
      node.kind === Kind.OBJECT_TYPE_EXTENSION || node.kind === Kind.INPUT_OBJECT_TYPE_EXTENSION
        ? (node.fields ?? []).map(({ name }) => `${node.name.value}.${name.value}`)
        : [],
    ),
  ]);
  const claim = (type: string, field: string) =>
    !taken.has(`${type}.${field}`) && taken.add(`${type}.${field}`) ? field : undefined;

  function namesOf(model: Model, own: Omit<GeneratedNames, keyof ListNames>): ListNames {
    const fields = [...model.fields.values()].filter(({ exposed, filterable }) => exposed && filterable);
    const listed = model.operations.includes('LIST');
    const findable = listed && !replacesRead(model, own.operations, resolvers, root);
    const countable =
      listed &&
      !['nodes', 'edges', 'totalCount'].some((field) => hasResolver(resolvers, own.connection, field)) &&
      !hasResolver(resolvers, own.edge, 'node');

    const [lookUps, sortedRelations] = [new Map<ScalarField, string>(), new Map<Relation, string>()];
    for (const field of fields) {
      if (field.kind === 'relation' && !field.many) {
        const entry = claim(own.order, names.generatedMember(`${model.name}Order`, field.name));
        if (entry) sortedRelations.set(field, entry);
      } else if (isOrderable(field) && field.unique && !field.primary && !filterWords.includes(field.name)) {
        const wanted = names.generatedField('Query', `${lowerFirst(model.name)}By${upperFirst(field.name)}`);
        if (findable && claim(root, wanted)) lookUps.set(field, wanted);
      }
    }
    const type = (suffix: string) => names.generatedType(model.name + suffix);
    const member = (usual: string) => claim(own.connection, names.generatedMember(`${model.name}Connection`, usual));
    const totals = {
      aggregateField: member('aggregate'),
      groupsField: member('groups'),
      aggregate: type('Aggregate'),
      sums: type('Sums'),
      averages: type('Averages'),
      extremes: type('Extremes'),
      group: type('Group'),
      groupKey: type('GroupKey'),
      groupField: type('GroupField'),
    };
    return { lookUps, sortedRelations, totals: countable ? totals : undefined };
  }

  return new Map([...models].map(([model, own]) => [model, { ...own, ...namesOf(model, own) }]));
}
