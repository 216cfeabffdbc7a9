import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import type { ModelDeclaration } from '../../model/declaration.js';
import { fitName } from '../../sql/grantTableOf.js';
import { defaultSchemaOf, parseTable, tableLabel, type Tables } from '../../sql/tableNames.js';
import { checkDeclaration } from '../declarations/checkDeclaration.js';
import type { Binding } from './Binding.js';
import { suppliedEntities } from './discoverEntities.js';

/** Decides for each type whether it stands on a supplied entity, on another model, or on an entity of its own. */
export function bindDeclarations(
  orm: MikroORM,
  tables: Tables,
  declarations: readonly ModelDeclaration[],
  problems: Problems,
): Map<string, Binding> {
  const supplied = suppliedEntities(orm);
  const byName = new Map(distinct(declarations, problems).map((declaration) => [declaration.name, declaration]));
  const bound = new Map<string, Binding | undefined>();
  const holders = new Map<string, string>();
  for (const [name, entities] of supplied) {
    for (const entity of entities)
      if (!entity.pivotTable && !entity.virtual) holders.set(tableLabel(tables.ofEntity(entity)), name);
  }

  function bind(declaration: ModelDeclaration, path: readonly string[]): Binding | undefined {
    if (bound.has(declaration.name)) return bound.get(declaration.name);
    const binding = checkDeclaration(declaration, problems) ? attempt(declaration, path) : undefined;
    if (typeof binding === 'string') problems.add(declaration.source, `${declaration.name} ${binding}`);
    bound.set(declaration.name, typeof binding === 'string' ? undefined : binding);
    return bound.get(declaration.name);
  }

  /** Gives a text for a mistake, and undefined where the mistake is another type's. */
  function attempt(declaration: ModelDeclaration, path: readonly string[]): Binding | string | undefined {
    const { name, options, builtin } = declaration;
    if (options.proxyFor !== undefined) {
      const base = byName.get(options.proxyFor);
      if (!base)
        return `is a proxy for "${options.proxyFor}", which is no model.${didYouMean(options.proxyFor, byName.keys())}`;
      if ([...path, name].includes(base.name))
        return `is a proxy for itself: ${[...path, name, base.name].join(' -> ')}.`;
      if (base.builtin && base.builtin !== 'User') return `cannot be a proxy for the built-in ${base.name}.`;
      const proxyFor = bind(base, [...path, name]);
      return proxyFor && { ...proxyFor, declaration, proxyFor };
    }
    const [entity, namesake] = builtin ? [] : (supplied.get(name) ?? []);
    if (namesake) return 'matches several entities of that name. Rename all but one.';
    if (entity) {
      const table = tables.ofEntity(entity);
      return unsupported(entity) ?? { declaration, proxyFor: undefined, table, supplied: entity, entityName: name };
    }
    const written = parseTable(options.table ?? fitName(`${options.app}_${name.toLowerCase()}`), defaultSchemaOf(orm));
    const table = tables.resolve(written);
    const label = tableLabel(table);
    if (written.schema === 'grantline' && !builtin)
      return `cannot use "${tableLabel(written)}": that schema is Grantline's own.`;
    const holder = holders.get(label);
    if (holder && !builtin) {
      const advice = byName.has(holder)
        ? `To share it, use proxyFor: "${holder}".`
        : `To serve that entity, name the type ${holder}.`;
      return `uses the table "${label}", which belongs to ${holder}. ${advice}`;
    }
    holders.set(label, name);
    const entityName = supplied.has(name) ? `Grantline${name}` : name;
    return { declaration, proxyFor: undefined, table, supplied: undefined, entityName };
  }

  const bindings = [...byName.values()].flatMap((declaration) => bind(declaration, []) ?? []);
  return new Map(bindings.map((binding) => [binding.declaration.name, binding]));
}

/** Permission names hold a model's name in lower case, and look-ups ignore case. */
function distinct(declarations: readonly ModelDeclaration[], problems: Problems): ModelDeclaration[] {
  const seen = new Map<string, ModelDeclaration>();
  for (const declaration of declarations) {
    const other = seen.get(declaration.name.toLowerCase());
    if (!other) seen.set(declaration.name.toLowerCase(), declaration);
    else {
      const message = `The models ${other.name} and ${declaration.name} have the same name in lower case. Rename one.`;
      problems.add(declaration.builtin ? other.source : declaration.source, message);
    }
  }
  return [...seen.values()];
}

function unsupported(entity: EntityMetadata): string | undefined {
  if (entity.virtual) return 'is a virtual entity, which has no key. Make it a view entity with a primary key.';
  if (entity.root.schema === '*') return 'has a wildcard schema. A model needs one fixed table.';
  if (entity.inheritanceType === 'tpt')
    return 'uses table-per-type inheritance. A model needs all its columns in one table.';
  return undefined;
}
