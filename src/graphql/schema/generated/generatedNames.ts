import { isObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../../base/problems.js';
import { lowerFirst, plural, upperFirst } from '../../../base/wording.js';
import type { Model, OperationKind, Relation } from '../../../model/model.js';
import type { ListNames } from './listNames.js';
import { OWN_SOURCE, type Locate } from '../locate.js';
import type { Names, RootName } from '../Names.js';
import { customResolverOf } from '../readDeclarations.js';
import type { WriteNames } from './writeNames.js';

const actions = {
  get: 'view',
  list: 'view',
  latest: 'view',
  create: 'add',
  update: 'change',
  delete: 'delete',
  reorder: 'change',
  createMany: 'add',
  updateMany: 'change',
  deleteMany: 'delete',
  upsert: 'add',
} as const;

export type GeneratedOperation = keyof typeof actions;
export type WriteOperation = Exclude<GeneratedOperation, 'get' | 'list' | 'latest'>;

/** What an operation needs. An upsert that finds its object needs `change` instead. */
export function actionOf(operation: GeneratedOperation): string {
  return actions[operation];
}

/** What is generated for a model, by served name. */
export interface GeneratedNames extends ListNames, WriteNames {
  /** Root fields. One is absent where `operations` leaves it out, or where the user declares that name. */
  readonly operations: Readonly<Partial<Record<GeneratedOperation, string>>>;
  readonly filter: string;
  readonly listFilter: string;
  readonly order: string;
  readonly connection: string;
  readonly edge: string;
  readonly permissions: string;
  readonly createInput: string;
  readonly updateInput: string;
  /** The field that pages each list relation. */
  readonly connections: ReadonlyMap<Relation, string>;
}

export function rootOf(operation: GeneratedOperation): RootName {
  return ['get', 'list', 'latest'].includes(operation) ? 'Query' : 'Mutation';
}

export function fieldsOf(schema: GraphQLSchema, typeName: string) {
  const type = schema.getType(typeName);
  return isObjectType(type) ? type.getFields() : {};
}

export function generatedNames(
  draft: GraphQLSchema,
  models: readonly Model[],
  names: Names,
  locate: Locate,
  problems: Problems,
) {
  const owners = new Map<string, string>();

  function operationsOf(model: Model): GeneratedNames['operations'] {
    const { name } = model;
    const many = plural(name) === name ? `${name}List` : plural(name);
    const has = (kind: OperationKind) => model.operations.includes(kind);
    const wanted: [GeneratedOperation, string, unknown][] = [
      ['get', lowerFirst(name), has('GET')],
      ['list', lowerFirst(many), has('LIST')],
      ['latest', `latest${upperFirst(name)}`, model.latestBy && (has('GET') || has('LIST'))],
      ['create', `create${upperFirst(name)}`, has('CREATE')],
      ['update', `update${upperFirst(name)}`, has('UPDATE')],
      ['delete', `delete${upperFirst(name)}`, has('DELETE')],
      ['reorder', `reorder${upperFirst(many)}`, model.orderWithRespectTo && has('UPDATE')],
    ];
    const operations: Partial<Record<GeneratedOperation, string>> = {};
    for (const [operation, usual] of wanted.filter(([, , offered]) => offered)) {
      const root = rootOf(operation);
      const field = names.generatedField(root, usual);
      const declared = fieldsOf(draft, names.roots[root])[field];
      const rival = locate(declared?.astNode)?.startsWith(OWN_SOURCE) ? 'Grantline' : owners.get(`${root}.${field}`);
      if (rival) {
        problems.add(
          model.source,
          `${name} and ${rival} would both have ${root}.${field}. Rename the type, or leave the operation out with "operations".`,
        );
      } else if (!declared) {
        operations[operation] = field;
        owners.set(`${root}.${field}`, name);
      }
    }
    return operations;
  }

  function namesOf(model: Model): Omit<GeneratedNames, keyof ListNames | keyof WriteNames> {
    const declared = fieldsOf(draft, model.name);
    const paged = [...model.fields.values()]
      .filter((field) => field.kind === 'relation')
      .filter(
        ({ name, many, exposed }) =>
          many && exposed && declared[name] && !customResolverOf(declared[name]) && !declared[`${name}Connection`],
      );
    const type = (usual: string) => names.generatedType(usual.replace('*', model.name));
    return {
      operations: operationsOf(model),
      filter: type('*Filter'),
      listFilter: type('*ListFilter'),
      order: type('*Order'),
      connection: type('*Connection'),
      edge: type('*Edge'),
      permissions: type('*Permissions'),
      createInput: type('Create*Input'),
      updateInput: type('Update*Input'),
      connections: new Map(paged.map((relation) => [relation, `${relation.name}Connection`])),
    };
  }

  return new Map(models.map((model) => [model, namesOf(model)]));
}

export const described = (text: string | null | undefined, sdl: string) =>
  text ? `${JSON.stringify(text)} ${sdl}` : sdl;
