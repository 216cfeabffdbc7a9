import type { GraphQLSchema } from 'graphql';
import type { Problems } from '../../../base/problems.js';
import type { Field } from '../../../model/model.js';
import type { Policy } from '../../../policy/Policy.js';
import type { DirectiveReader } from '../DirectiveReader.js';
import { fieldsOf } from '../generated/generatedNames.js';
import { customResolverOf } from '../readDeclarations.js';
import { isBuiltIn } from '../readGuards.js';
import { joinedModels } from './joinedModels.js';
import { sharedColumns } from './sharedColumns.js';
import { sharedRows } from './sharedRows.js';
import type { Served } from './Way.js';

/** A directive guards one name for some data. Warns where the schema has another name for it that is open. */
export function warnOfWaysRound(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  policy: Policy,
  problems: Problems,
): void {
  const served = new Map<Field, Served>();
  for (const model of policy.models) {
    for (const declared of Object.values(fieldsOf(schema, model.name))) {
      const field = model.fields.get(declared.name);
      if (!field) continue;
      const source = isBuiltIn(declared, directives) ? undefined : directives.locate(declared.astNode);
      served.set(field, { source, hasResolver: customResolverOf(declared) !== undefined });
    }
  }
  const warnings = [...sharedColumns(policy, served), ...joinedModels(policy, served), ...sharedRows(policy)];
  for (const { source, message } of warnings) problems.warn(source, message);
}
