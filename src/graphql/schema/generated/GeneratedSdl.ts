import { getNamedType, isEnumType, parse, Source, type DefinitionNode, type GraphQLSchema } from 'graphql';
import { remember } from '../../../base/maybePromise.js';
import type { WriteKind } from '../../../model/fieldRules.js';
import { operatorsFor, takesList, type Operator } from '../../../model/filter.js';
import { isOrderable, type Field, type Model, type ScalarField } from '../../../model/model.js';
import type { DirectiveReader } from '../DirectiveReader.js';
import { described, fieldsOf, rootOf, type GeneratedNames, type GeneratedOperation } from './generatedNames.js';
import { filterWords } from './listNames.js';
import { OWN_SOURCE } from '../locate.js';
import type { Names } from '../Names.js';
import { totalsSdl } from './totalsSdl.js';
import { inputArgument, inputType } from './writeInputsSdl.js';

/** Writes the types and fields that models get. Each type is written once, and only if something uses it. */
export class GeneratedSdl {
  readonly #types = new Map<string, string>();
  readonly #pending: (() => void)[] = [];

  constructor(
    readonly draft: GraphQLSchema,
    readonly directives: DirectiveReader,
    readonly names: Names,
    private readonly models: ReadonlyMap<Model, GeneratedNames>,
  ) {}

  definitions(): readonly DefinitionNode[] {
    const blocks = [...this.models].flatMap(([model, own]) => [
      this.#modelFields(model, own),
      ...this.#operations(model, own),
      ...this.#lookUps(model, own),
    ]);
    for (const write of this.#pending) write();
    return parse(new Source([...blocks, ...this.#types.values()].join('\n'), `${OWN_SOURCE}generated`)).definitions;
  }

  /** Returns the name. The body is written later, since types refer to each other in chains as long as the schema. */
  define(keyword: string, name: string, members: () => readonly string[], description?: string): string {
    remember(this.#types, name, () => {
      this.#pending.push(() =>
        this.#types.set(name, described(description, `${keyword} ${name} { ${members().join(' ')} }`)),
      );
      return '';
    });
    return name;
  }

  #modelFields(model: Model, own: GeneratedNames): string {
    const actions = model.actions.filter((action) => action !== 'add').map((action) => `${action}: Boolean!`);
    const permissions = this.define(
      'type',
      own.permissions,
      () => actions,
      `What the viewer may do with one ${model.verboseName}.`,
    );
    const connections = [...own.connections].map(([{ name, target }, field]) =>
      described(`Pages \`${name}\`.`, `${field}${this.#paged(target)}`),
    );
    for (const field of model.fields.values()) {
      if (field.kind === 'relation' && field.many && field.exposed) this.#listArguments(field.target);
    }
    const id = described('What the `id` argument of an operation takes.', '_id: ID!');
    return `extend type ${model.name} { ${id} viewerCan: ${permissions}! ${connections.join(' ')} }`;
  }

  #operations(model: Model, own: GeneratedNames): string[] {
    const { name, verboseName: one, verboseNamePlural: many } = model;
    const input = (kind: WriteKind) => inputArgument(this, model, kind);
    const expect = () =>
      described('CONFLICT unless the stored object still matches.', `expect: ${this.#filter(model)}`);
    const batch = () =>
      this.define('type', own.batch, () => [
        described('How many were written.', 'count: Int!'),
        described('Of new objects, only of those that the viewer may view.', 'ids: [ID!]!'),
        described('Those that the viewer may view now; none after a delete.', `nodes: [${name}!]!`),
      ]);
    const matching = `all viewable ${many} that match, or else none.`;
    const taking = (args: readonly string[]) => (args.length === 0 ? '' : `(${args.join(', ')})`);
    const written = 'Null without an error means that it was written, but that the viewer may not view it.';
    const signatures: Record<GeneratedOperation, () => [description: string, signature: string] | undefined> = {
      get: () => [`One ${one}; null if it is missing or hidden.`, `(id: ID!): ${name}`],
      list: () => [`The ${many} that the viewer may view.`, this.#paged(model)],
      latest: () => [
        `The latest ${one} that the viewer may view, by \`${model.latestBy?.field.name}\`.`,
        `${taking(model.operations.includes('LIST') ? [`where: ${this.#filter(model)}`] : [])}: ${name}`,
      ],
      create: () => [`Adds one ${one}. ${written}`, `${taking(input('CREATE'))}: ${name}`],
      update: () => [
        `Changes the fields that are given. ${written}`,
        `${taking(['id: ID!', ...input('UPDATE'), expect()])}: ${name}`,
      ],
      delete: () => [`Deletes one ${one}, and returns its id.`, `(id: ID!, ${expect()}): ID`],
      createMany: () => {
        const type = inputType(this, model, 'CREATE');
        return type ? [`Adds all of these ${many}, or else none.`, `(inputs: [${type}!]!): ${batch()}`] : undefined;
      },
      updateMany: () =>
        input('UPDATE').length > 0
          ? [`Changes ${matching}`, `(where: ${this.#filter(model)}!, ${input('UPDATE')}): ${batch()}`]
          : undefined,
      deleteMany: () => [`Deletes ${matching}`, `(where: ${this.#filter(model)}!): ${batch()}`],
      upsert: () =>
        input('CREATE').length > 0
          ? [
              `Changes the viewable ${one} that has the input's values in the unique fields \`on\`, or else adds one. ${written}`,
              `(on: [String!]!, ${input('CREATE')}): ${name}`,
            ]
          : undefined,
      reorder: () => [
        `Puts these ${many} of one ${model.orderWithRespectTo?.verboseName} in this order.`,
        '(ids: [ID!]!): [ID!]',
      ],
    };
    return (Object.entries(own.operations) as [GeneratedOperation, string][]).flatMap(([operation, field]) => {
      const [description, signature] = signatures[operation]() ?? [];
      if (signature === undefined) return [];
      return `extend type ${this.names.roots[rootOf(operation)]} { ${described(description, field + signature)} }`;
    });
  }

  #lookUps(model: Model, { lookUps }: GeneratedNames): string[] {
    return [...lookUps].map(([{ name }, field]) => {
      const declared = fieldsOf(this.draft, model.name)[name];
      const signature = `${field}(${name}: ${declared ? getNamedType(declared.type) : 'String'}!): ${model.name}`;
      const description = `The ${model.verboseName} with this \`${name}\`; null if it is missing or hidden.`;
      return `extend type ${this.names.roots.Query} { ${described(description, signature)} }`;
    });
  }

  /** The arguments and the type of a connection field. */
  #paged(model: Model): string {
    const { connection, edge, totals } = this.namesOf(model);
    const pageInfo = this.#pageInfo();
    this.define('type', edge, () => ['cursor: String!', `node: ${model.name}!`]);
    this.define('type', connection, () => [
      `nodes: [${model.name}!]!`,
      `edges: [${edge}!]!`,
      `pageInfo: ${pageInfo}!`,
      'totalCount: Int!',
      ...(totals ? totalsSdl(this, model, totals) : []),
    ]);
    return `(${this.#listArguments(model)}, first: Int, after: String, last: Int, before: String): ${connection}`;
  }

  /** Relay clients expect one `PageInfo`, so the user's own is used where it has the same fields. */
  #pageInfo(): string {
    const members = ['hasNextPage: Boolean!', 'hasPreviousPage: Boolean!', 'startCursor: String', 'endCursor: String'];
    const declared = Object.values(fieldsOf(this.draft, 'PageInfo'));
    const fits = declared.length === 4 && declared.every((f) => !f.resolve && members.includes(`${f.name}: ${f.type}`));
    return fits ? 'PageInfo' : this.define('type', this.names.generatedType('PageInfo'), () => members);
  }

  #listArguments(model: Model): string {
    return `where: ${this.#filter(model)}${this.#isSortable(model) ? `, orderBy: [${this.#order(model)}!]` : ''}`;
  }

  #order(model: Model): string {
    const { order, sortedRelations } = this.namesOf(model);
    const direction = this.define(
      'enum',
      this.names.generatedType('Direction'),
      () => ['ASC', 'DESC'],
      'Nulls sort as the largest values.',
    );
    const members = () => [
      ...this.#filterable(model)
        .filter(isOrderable)
        .map(({ name }) => `${name}: ${direction}`),
      ...[...sortedRelations]
        .filter(([{ target }]) => this.#isSortable(target))
        .map(([{ target }, name]) => `${name}: ${this.#order(target)}`),
    ];
    return this.define('input', order, members, 'One field and its direction.');
  }

  #isSortable(model: Model, asked = new Set<Model>()): boolean {
    if (asked.has(model) || !this.models.has(model)) return false;
    asked.add(model);
    const relations = [...this.namesOf(model).sortedRelations.keys()];
    return this.#filterable(model).some(isOrderable) || relations.some(({ target }) => this.#isSortable(target, asked));
  }

  #filter(model: Model): string {
    const { filter } = this.namesOf(model);
    const can = this.names.canEntry();
    return this.define('input', filter, () => [
      ...this.#filterable(model)
        .filter(({ name }) => !filterWords.includes(name))
        .map((field) => `${field.name}: ${this.#filterOn(field)}`),
      ...(model.fields.has(can) ? [] : [described('The viewer holds this action on the object.', `${can}: String`)]),
      `and: [${filter}!] or: [${filter}!] not: ${filter}`,
      described('On a relation: whether the viewer sees no object there.', 'isNull: Boolean'),
    ]);
  }

  #filterOn(field: Exclude<Field, { kind: 'computed' }>): string {
    if (field.kind === 'scalar') return this.#scalarFilter(field);
    const filter = this.#filter(field.target);
    if (!field.many) return filter;
    return this.define('input', this.namesOf(field.target).listFilter, () => [
      `some: ${filter} none: ${filter} every: ${filter}`,
    ]);
  }

  #scalarFilter({ model, name, column }: ScalarField): string {
    const declared = fieldsOf(this.draft, model.name)[name];
    const type = declared ? getNamedType(declared.type) : undefined;
    const isJson = column.kind === 'json';
    const item = isJson ? this.names.type('JSON') : (type?.name ?? 'String');
    const kind = isJson
      ? 'json'
      : item === 'String'
        ? 'text'
        : item === 'Boolean' || isEnumType(type)
          ? 'boolean'
          : 'int';
    const operand = (operator: Operator) =>
      operator === 'isNull' ? 'Boolean' : takesList(operator) ? `[${item}!]` : item;
    const members = () =>
      operatorsFor({ kind, array: column.array && !isJson }).map((operator) => `${operator}: ${operand(operator)}`);
    return this.define(
      'input',
      this.names.generatedType(isJson ? 'JSONFilter' : `${item}${column.array ? 'List' : ''}Filter`),
      members,
    );
  }

  #filterable(model: Model) {
    return [...model.fields.values()]
      .filter((field) => field.kind !== 'computed')
      .filter((field) => field.exposed && field.filterable);
  }

  namesOf(model: Model): GeneratedNames {
    const names = this.models.get(model);
    if (!names) throw new Error(`${model.name} has no GraphQL type.`);
    return names;
  }
}
