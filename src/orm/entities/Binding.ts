import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import type { Problems } from '../../base/problems.js';
import type { SystemCatalog } from '../../database/SystemCatalog.js';
import type { FieldDeclaration, ModelDeclaration } from '../../model/declaration.js';
import type { Table } from '../../model/model.js';
import type { Tables } from '../../sql/tableNames.js';

/** A `@model` type, and where its rows are. */
export interface Binding {
  readonly declaration: ModelDeclaration;
  /** For a proxy, the type whose table it shares. */
  readonly proxyFor: Binding | undefined;
  readonly table: Table;
  readonly supplied: EntityMetadata | undefined;
  readonly entityName: string;
}

/** What each step from declarations to models works with. */
export interface Mapping {
  readonly orm: MikroORM;
  readonly tables: Tables;
  /** By type name. A type that cannot be bound is left out. */
  readonly bindings: ReadonlyMap<string, Binding>;
  /** The tables that Grantline does not look after. Undefined without a database. */
  readonly catalog: SystemCatalog | undefined;
  /** Those, and the managed tables as they are before a migration. */
  readonly stored: SystemCatalog | undefined;
  readonly problems: Problems;
}

export function concreteOf(binding: Binding): Binding {
  return binding.proxyFor ? concreteOf(binding.proxyFor) : binding;
}

/** Whether someone else made the table, so that the database has the last word on it. */
export function hasExistingTable(binding: Binding): boolean {
  const { supplied, declaration } = concreteOf(binding);
  return supplied !== undefined || (!declaration.options.managed && !declaration.builtin);
}

export function declaredField({ declaration }: Binding, name: string): FieldDeclaration | undefined {
  return declaration.fields.find((field) => field.name === name);
}

/** Reports a mistake in a field. `text` continues the field's name as a sentence. */
export function reportField(
  problems: Problems,
  model: ModelDeclaration,
  field: FieldDeclaration,
  text: string,
): undefined {
  problems.add(field.source ?? model.source, `${model.name}.${field.name} ${text}`);
}
