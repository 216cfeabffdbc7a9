import { makeDirectiveNode } from '@graphql-tools/utils';
import {
  getArgumentValues,
  getNamedType,
  isEnumType,
  isRequiredArgument,
  print,
  valueFromAST,
  type ASTNode,
  type DirectiveNode,
  type GraphQLDirective,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import type { Locate } from './locate.js';
import type { Names } from './Names.js';

export const guardDirectives = ['authenticated', 'hasRole', 'hasPermission', 'check'] as const;
const ownDirectives = [
  'model',
  'field',
  'storedAs',
  'allow',
  'deny',
  'validate',
  'public',
  'action',
  ...guardDirectives,
] as const;

export type DirectiveName = (typeof ownDirectives)[number];

type Block = ASTNode & { directives?: readonly DirectiveNode[] };

/** A type, field, argument or input field. */
export interface Element {
  astNode?: Block | null;
  extensionASTNodes?: readonly Block[];
  extensions?: Readonly<Record<string, unknown>> | null;
}

export interface Applied<Args = Record<string, unknown>> {
  /** The usual name, however it is served. */
  name: DirectiveName;
  args: Args;
  /** As it was written. */
  text: string;
  source: string | undefined;
}

/** Reads Grantline's directives off a schema, and reports those whose arguments are wrong. */
export class DirectiveReader {
  readonly #definitions = new Map<string, { name: DirectiveName; definition: GraphQLDirective }>();

  constructor(
    schema: GraphQLSchema,
    names: Names,
    readonly locate: Locate,
    private readonly problems: Problems,
  ) {
    for (const name of ownDirectives) {
      const definition = schema.getDirective(names.directive(name));
      if (definition) this.#definitions.set(definition.name, { name, definition });
    }
  }

  isOwn(servedName: string): boolean {
    return this.#definitions.has(servedName);
  }

  /** `Args` is the caller's word for what the directive's definition has already checked. */
  on<Args = Record<string, unknown>>(element: Element, ...wanted: DirectiveName[]): Applied<Args>[] {
    // Most elements are generated, and have none.
    if (!element.astNode?.directives?.length && !element.extensionASTNodes?.length && !element.extensions?.directives)
      return [];
    const blocks = [element.astNode ?? [], element.extensionASTNodes ?? []].flat();
    const written = blocks.flatMap((block) => block.directives ?? []);
    return [...written, ...this.#fromExtensions(element)].flatMap((node) => {
      const { name, definition } = this.#definitions.get(node.name.value) ?? {};
      if (!name || !definition || !wanted.includes(name)) return [];
      const args = this.#arguments(definition, node);
      return args ? [{ name, args: args as Args, text: print(node), source: this.locate(node) }] : [];
    });
  }

  /** Code-first libraries keep directives here. Passing them over would leave their fields open. */
  #fromExtensions({ extensions }: Element) {
    const given = extensions?.directives ?? [];
    // Either a list of `{ name, args }`, or each name with its arguments or a list of them.
    const applied: { name: string; args?: object }[] = Array.isArray(given)
      ? given
      : Object.entries(given).flatMap(([name, uses]) => [uses].flat().map((args) => ({ name, args: Object(args) })));
    return applied.flatMap(({ name, args = {} }) => {
      const definition = this.#definitions.get(name)?.definition;
      if (!definition) return [];
      const known = definition.args.map((argument) => argument.name);
      for (const key of Object.keys(args).filter((given) => !known.includes(given))) {
        this.problems.add(undefined, `@${name} has no argument "${key}".${didYouMean(key, known)}`);
      }
      const missing = definition.args.find((argument) => isRequiredArgument(argument) && !(argument.name in args));
      if (missing) this.problems.add(undefined, `@${name} needs the argument "${missing.name}".`);
      return [makeDirectiveNode<DirectiveNode>(name, args, definition)];
    });
  }

  #arguments(definition: GraphQLDirective, node: DirectiveNode): Record<string, unknown> | undefined {
    const usable = (node.arguments ?? []).filter(({ name, value }) => {
      const type = definition.args.find((argument) => argument.name === name.value)?.type;
      if (!type) return false;
      const parsed = valueFromAST(value, type);
      if (parsed === null && name.value === 'default') return false;
      if (parsed !== undefined && parsed !== null) return true;
      const named = getNamedType(type);
      const choices = isEnumType(named) ? named.getValues().map((choice) => choice.name) : [];
      const wrong = (print(value).match(/\w+/g) ?? []).find((word) => !choices.includes(word));
      const hint = choices.length === 0 ? '' : wrong ? didYouMean(wrong, choices) : ' Write it without quotes.';
      this.problems.add(
        this.locate(value),
        `@${definition.name}(${name.value}:) expects ${type}, but got ${print(value)}.${hint}`,
      );
      return false;
    });
    // A required argument that is absent was reported by the validation of the SDL.
    const complete = definition.args.every(
      (a) => !isRequiredArgument(a) || usable.some(({ name }) => name.value === a.name),
    );
    return complete ? getArgumentValues(definition, { ...node, arguments: usable }) : undefined;
  }
}
