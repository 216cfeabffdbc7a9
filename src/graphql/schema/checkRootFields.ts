import { isObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import { guardDirectives, type DirectiveReader } from './DirectiveReader.js';
import { OWN_SOURCE } from './locate.js';
import { declarationsOf, lineageOf, rootKindOf, typesOf, type FieldHolder } from './typesOf.js';

/** Apollo Federation adds these. What `_entities` returns is guarded like any other object. */
const federationFields = new Set(['_entities', '_service']);

/** Reports each hand-written root field that says neither who may use it nor `@public`, and each `@public` that is idle. */
export function checkRootFields(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  leaveOpen: boolean,
  problems: Problems,
): void {
  const isGuarded = (elements: Parameters<DirectiveReader['on']>[0][]) =>
    elements.some((element) => directives.on(element, ...guardDirectives).length > 0);

  for (const type of typesOf(schema).filter((named): named is FieldHolder => 'getInterfaces' in named)) {
    const fields = Object.values(type.getFields());
    if (!isObjectType(type) || !rootKindOf(schema, type)) {
      for (const { source } of [type, ...fields].flatMap((element) => directives.on(element, 'public'))) {
        const instead = 'To open a model, use @allow(actions: ["view"], to: ANYONE).';
        problems.add(source, `@public has no effect on ${type.name}: it opens root fields only. ${instead}`);
      }
      continue;
    }
    const typeIsOpen = directives.on(type, 'public').length > 0;
    const typeIsGuarded = isGuarded(lineageOf(type));
    for (const field of fields) {
      const source = directives.locate(field.astNode);
      if (source?.startsWith(OWN_SOURCE)) continue;
      const coordinate = `${type.name}.${field.name}`;
      const guarded = typeIsGuarded || isGuarded(declarationsOf(type, field.name));
      const [open] = directives.on(field, 'public');
      if (open && guarded)
        problems.add(open.source, `@public has no effect on ${coordinate}, since all of its guards must still pass.`);
      if (guarded || open || typeIsOpen || leaveOpen || federationFields.has(field.name)) continue;
      problems.add(
        source,
        `${coordinate} has no guard. Add @authenticated, @hasRole, @hasPermission or @check, or @public to open it to everyone.`,
      );
    }
  }
}
