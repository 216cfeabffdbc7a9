import type { GraphQLSchema } from 'graphql';
import type { Problem } from '../base/problems.js';
import type { Engine } from '../decisions/Engine.js';
import type { Model } from '../model/model.js';
import type { FunctionSources } from './describe/sources/FunctionSources.js';
import type { Plans } from './plan/Plan.js';
import type { DirectiveReader } from './schema/DirectiveReader.js';
import type { GeneratedNames } from './schema/generated/generatedNames.js';
import type { Guards } from './schema/Guards.js';
import type { Names } from './schema/Names.js';
import type { Action } from './schema/readActions.js';

/** All that start-up has read and compiled. The served schema is made from it, and describes itself from it. */
export interface Blueprint {
  readonly engine: Engine;
  /** With the generated types and the resolvers as they were supplied. It has no guards, so it must never be served. */
  readonly unguarded: GraphQLSchema;
  readonly names: Names;
  readonly directives: DirectiveReader;
  readonly guards: Guards;
  readonly generated: ReadonlyMap<Model, GeneratedNames>;
  readonly plans: Plans;
  readonly actions: readonly Action[];
  readonly sourceRoot: string | undefined;
  readonly sources: FunctionSources;
  readonly warnings: readonly Problem[];
}
