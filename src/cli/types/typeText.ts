import type { GraphQLSchema } from 'graphql';

/** No type can have these names in TypeScript. */
const reserved = new Set(
  `any as await bigint boolean break case catch class const continue debugger default delete do else enum export extends
  false finally for function globalThis if implements import in infer instanceof interface keyof let never new null number
  object package private protected public readonly return static string super switch symbol this throw true try typeof
  undefined unique unknown var void while with yield`.split(/\s+/),
);

/** The TypeScript name of a type of the schema. No GraphQL name has a dollar sign, so one with it never clashes. */
export function nameOf({ name }: { name: string }): string {
  return reserved.has(name) ? `${name}$` : name;
}

/** The name of one of the file's own exports, such as `Context`, which gives way to a type of the schema. */
export function ownName(schema: GraphQLSchema, name: string): string {
  return schema.getType(name) ? `$${name}` : name;
}

export const quote = (text: unknown) =>
  typeof text === 'string' && /^[\w .:*-]*$/.test(text) ? `'${text}'` : JSON.stringify(text);

export const union = (members: readonly string[]) => [...new Set(members)].join(' | ') || 'never';

export function block(members: readonly string[]): string {
  return members.length === 0
    ? '{}'
    : `{\n${members.map((member) => `${member};`.replaceAll(/^/gm, '  ')).join('\n')}\n}`;
}

export const inline = (members: readonly string[]) => (members.length === 0 ? '{}' : `{ ${members.join('; ')} }`);
