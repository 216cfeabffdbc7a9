import type { IResolvers } from '@graphql-tools/utils';
import { GraphQLError, isSchema, Kind, validateSchema, type DefinitionNode } from 'graphql';
import { BoundedCache } from '../base/BoundedCache.js';
import { Problems } from '../base/problems.js';
import { didYouMean } from '../base/wording.js';
import type { Engine } from '../decisions/Engine.js';
import type { ModelDeclaration } from '../model/declaration.js';
import type { Storage } from '../orm/Storage.js';
import { addCode } from '../policy/addCode.js';
import { addGrantRules } from '../policy/addGrantRules.js';
import { analysePermissions } from '../policy/analysePermissions.js';
import { Policy } from '../policy/Policy.js';
import type { Blueprint } from './Blueprint.js';
import { FunctionSources } from './describe/sources/FunctionSources.js';
import { validateSDL } from './graphqlInternals.js';
import { Plans } from './plan/Plan.js';
import { addResolvers, renamedResolvers } from './schema/addResolvers.js';
import { assemble, documentOf } from './schema/assemble.js';
import { checkBuiltInModels } from './schema/checkBuiltInModels.js';
import { checkMergedTypes } from './schema/checkMergedTypes.js';
import { checkRootFields } from './schema/checkRootFields.js';
import { DirectiveReader } from './schema/DirectiveReader.js';
import { fieldsOf, generatedNames } from './schema/generated/generatedNames.js';
import { GeneratedSdl } from './schema/generated/GeneratedSdl.js';
import { warnOfLatest, withListNames } from './schema/generated/listNames.js';
import { locator } from './schema/locate.js';
import { readActions } from './schema/readActions.js';
import { readDeclarations } from './schema/readDeclarations.js';
import { readDefinitions } from './schema/readDefinitions.js';
import { readGuards } from './schema/readGuards.js';
import { readRules } from './schema/readRules.js';
import { warnOfLooseWrites } from './schema/warnOfLooseWrites.js';
import { storedEnumValues } from './schema/storedEnumValues.js';
import { warnOfWaysRound } from './schema/waysRound/warnOfWaysRound.js';
import { withWriteNames } from './schema/generated/writeNames.js';
import { listed, type SchemaOptions } from './SchemaOptions.js';

const REMEMBERED_VIEWERS = 20_000;

export interface BlueprintInputs extends Pick<Engine, 'limits' | 'findViewers'> {
  openStorage(declarations: readonly ModelDeclaration[], problems: Problems): Promise<Storage>;
  /** Built-in SDL beside the files that every schema gets. */
  ownFiles: readonly URL[];
  ownResolvers: readonly IResolvers[];
}

/** Reads a schema, from directives to policy. Each stage works on with what is sound, and one error lists every mistake. */
export async function readBlueprint(options: SchemaOptions, inputs: BlueprintInputs): Promise<Blueprint> {
  const { schema: base, sourceRoot } = options;
  if (base === undefined ? options.typeDefs === undefined : !isSchema(base)) {
    throw new TypeError('Grantline needs "typeDefs", or a GraphQLSchema as "schema".');
  }
  const problems = new Problems();
  const locate = locator(sourceRoot);
  const report = (errors: readonly GraphQLError[]) =>
    errors.forEach((error) => problems.add(locate(error), error.message + directiveHint(error)));
  const { definitions, names } = readDefinitions(options, inputs.ownFiles, locate, problems);
  const directiveHint = ({ message }: GraphQLError) => {
    const [, unknown] = /^Unknown directive "(@\w+)"\.$/.exec(message) ?? [];
    const defined = definitions.flatMap((node) =>
      node.kind === Kind.DIRECTIVE_DEFINITION ? `@${node.name.value}` : [],
    );
    return unknown ? didYouMean(unknown, defined) : '';
  };
  const resolvers = [...renamedResolvers(inputs.ownResolvers, names), ...listed(options.resolvers)];

  function build(all: readonly DefinitionNode[], final: boolean) {
    try {
      const { schema, unknown } = assemble(base, all);
      const stored = storedEnumValues(schema, new DirectiveReader(schema, names, locate, problems), problems);
      addResolvers(schema, [stored, ...resolvers], names, final ? problems : undefined);
      return { schema, unknown, names, directives: new DirectiveReader(schema, names, locate, problems) };
    } catch (error) {
      report(error instanceof GraphQLError ? [error] : validateSDL(documentOf(all), base));
      problems.throwIfAny();
      throw error;
    }
  }

  // The generated types depend on the models, which are read from a draft that lacks them.
  const draft = build(definitions, false);
  const storage = await inputs.openStorage(readDeclarations(draft, problems), problems);
  const models = storage.models.filter(({ exposed }) => exposed);
  for (const model of models) model.canEntry = names.canEntry();
  const written = { draft: draft.schema, definitions, resolvers };
  const usual = generatedNames(draft.schema, models, names, locate, problems);
  const generated = withListNames(withWriteNames(usual, written, names), written, names);
  const all = [...definitions, ...new GeneratedSdl(draft.schema, draft.directives, names, generated).definitions()];
  const { schema, directives } = build(all, true);
  const invalid = validateSDL(documentOf(all), base);
  report(invalid.length > 0 ? invalid : validateSchema(schema));
  names.reportMistakes(problems);

  const policy = new Policy(models);
  const sources = new FunctionSources(sourceRoot);
  addCode(policy, listed(options.permissions), (code) => sources.of(code.run).source, problems);
  readRules(schema, directives, policy, problems);
  addGrantRules(policy);
  const listInputs = new Map([...generated].map(([model, own]) => [model, own.listInputs]));
  const guards = readGuards(schema, directives, policy, listInputs, problems);
  for (const [{ name }, { connections }] of generated) {
    for (const [relation, field] of connections) guards.copy(`${name}.${relation.name}`, `${name}.${field}`);
  }
  checkRootFields(schema, directives, options.unguardedRootFields === 'open', problems);
  checkBuiltInModels(schema, directives, policy, problems);
  checkMergedTypes(schema, directives, problems);
  const actions = readActions(schema, directives, policy, problems);
  analysePermissions(policy, problems);
  problems.throwIfAny();
  warnOfWaysRound(schema, directives, policy, problems);
  warnOfLatest(generated, written, names, problems);
  warnOfLooseWrites(policy, ({ model, name }) => locate(fieldsOf(schema, model.name)[name]?.astNode), problems);

  const { warnings } = problems;
  const engine: Engine = {
    policy,
    storage,
    listInputs,
    limits: inputs.limits,
    lastHeld: new BoundedCache(REMEMBERED_VIEWERS),
    findViewers: inputs.findViewers,
  };
  return {
    engine,
    unguarded: schema,
    names,
    directives,
    guards,
    generated,
    plans: new Plans(),
    actions,
    sourceRoot,
    sources,
    warnings,
  };
}
