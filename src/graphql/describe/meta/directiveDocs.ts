import { getDirectivesInExtensions } from '@graphql-tools/utils';
import { isEnumType, type GraphQLSchema } from 'graphql';
import { remember } from '../../../base/maybePromise.js';
import { rulesOf } from '../../../policy/permission.js';
import type { Blueprint } from '../../Blueprint.js';
import type { Element } from '../../schema/DirectiveReader.js';
import { typesOf } from '../../schema/typesOf.js';
import { argumentDocs } from './argumentDocs.js';

/** Every directive of the schema, the user's own too, with the coordinates that it stands on. */
export function directiveDocs({ unguarded }: Blueprint) {
  const uses = new Map<string, Set<string>>();
  for (const [coordinate, { astNode, extensionASTNodes = [], extensions }] of elementsOf(unguarded)) {
    const written = [astNode, ...extensionASTNodes].flatMap((block) => block?.directives ?? []);
    const holder = { extensions } as Parameters<typeof getDirectivesInExtensions>[0];
    const names = [
      ...written.map(({ name }) => name.value),
      ...getDirectivesInExtensions(holder).map(({ name }) => name),
    ];
    for (const name of names) remember(uses, name, () => new Set<string>()).add(coordinate);
  }
  return unguarded
    .getDirectives()
    .toSorted((a, b) => a.name.localeCompare(b.name))
    .map(({ name, description, args }) => ({
      name,
      description,
      arguments: argumentDocs(args),
      usedAt: [...(uses.get(name) ?? [])].toSorted(),
    }));
}

/** Every scope, check and handler, with the types, fields and arguments whose rules or guards name it. */
export function checkDocs({ engine: { policy }, guards, sources }: Blueprint) {
  const places = [
    ...[...policy.permissions.values()].map((permission) => [permission.model.name, rulesOf(permission)] as const),
    ...policy.validations.map(({ model, require }) => [model.name, [require]] as const),
    ...[...policy.writeGuards].map(([field, rules]) => [`${field.model.name}.${field.name}`, rules] as const),
    ...guards.types,
    ...guards.fields,
    ...guards.inputs,
  ];
  return [...policy.code].map(([name, code]) => {
    const using = places.filter(([, rules]) =>
      rules.some(({ requirements }) => requirements.some((needed) => 'code' in needed && needed.name === name)),
    );
    return {
      name,
      description: code.description,
      source: () => sources.of(code.run).source,
      usedAt: [...new Set(using.map(([coordinate]) => coordinate))].toSorted(),
    };
  });
}

function* elementsOf(schema: GraphQLSchema): Generator<[string, Element]> {
  yield ['schema', schema];
  for (const type of typesOf(schema)) {
    yield [type.name, type];
    const members = isEnumType(type) ? type.getValues() : 'getFields' in type ? Object.values(type.getFields()) : [];
    for (const member of members) {
      yield [`${type.name}.${member.name}`, member];
      for (const argument of 'args' in member ? member.args : []) {
        yield [`${type.name}.${member.name}(${argument.name}:)`, argument];
      }
    }
  }
}
