import {
  GraphQLError,
  isExecutableDefinitionNode,
  isTypeDefinitionNode,
  Kind,
  parse,
  type DefinitionNode,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../base/problems.js';
import { listed, type SchemaOptions } from '../SchemaOptions.js';
import { joinRootBlocks } from './joinRootBlocks.js';
import type { Locate } from './locate.js';
import { Names } from './Names.js';
import { directiveTypeDefs, ownDefinitions } from './ownDefinitions.js';
import { usersDirectives, withoutClashes } from './withoutClashes.js';

const usualRoots = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' } as const;

/** The user's definitions together with Grantline's. With a built schema, they are what extends it. */
export function readDefinitions(
  options: SchemaOptions,
  extraFiles: readonly URL[],
  locate: Locate,
  problems: Problems,
) {
  const { schema } = options;
  const written = listed(options.typeDefs).flatMap((typeDefs) => {
    try {
      // Operations are left alone: projects keep them in .graphql files too.
      const { definitions } = typeof typeDefs === 'string' || 'body' in typeDefs ? parse(typeDefs) : typeDefs;
      return definitions.filter((definition) => !isExecutableDefinitionNode(definition));
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      problems.add(locate(error), error.message);
      return [];
    }
  });
  // Without all of its files, the schema would only give misleading problems.
  problems.throwIfAny();

  const declared = declaredRoots(written, schema);
  const roots = { ...usualRoots, ...declared };
  const taken = [
    ...written.filter(isTypeDefinitionNode).map(({ name }) => name.value),
    ...Object.keys(schema?.getTypeMap() ?? {}),
    ...[
      ...written.flatMap((node) =>
        'fields' in node && node.name.value === roots.query ? (node.fields ?? []).map(({ name }) => name.value) : [],
      ),
      ...Object.keys(schema?.getQueryType()?.getFields() ?? {}),
    ].map((name) => `Query.${name}`),
    ...usersDirectives(written, schema, directiveTypeDefs().definitions),
  ];
  const names = new Names(options.rename, { Query: roots.query, Mutation: roots.mutation }, new Set(taken));
  const all = withoutClashes(written, ownDefinitions(names, extraFiles), { schema, names, locate, problems });
  const definitions = joinRootBlocks(all, Object.values(roots), schema, names);

  // A schema that names its roots gets no others unless it is told.
  if (schema || Object.keys(declared).length > 0) {
    const present = (name: string) => definitions.some((d) => 'name' in d && d.name?.value === name);
    const implied =
      schema || written.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION)
        ? ['query', 'mutation']
        : Object.keys(roots);
    const missing = Object.entries(roots).filter(
      ([kind, name]) => !(kind in declared) && implied.includes(kind) && present(name),
    );
    const text = missing.map(([kind, name]) => `extend schema { ${kind}: ${name} }`).join('\n');
    if (text) definitions.push(...parse(text, { noLocation: true }).definitions);
  }
  return { definitions, names };
}

function declaredRoots(written: readonly DefinitionNode[], schema: GraphQLSchema | undefined): Record<string, string> {
  const built = {
    query: schema?.getQueryType(),
    mutation: schema?.getMutationType(),
    subscription: schema?.getSubscriptionType(),
  };
  return Object.fromEntries([
    ...Object.entries(built).flatMap(([kind, type]) => (type ? [[kind, type.name]] : [])),
    ...written
      .flatMap((node) =>
        node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.operationTypes ?? []) : [],
      )
      .map(({ operation, type }) => [operation, type.name.value]),
  ]);
}
