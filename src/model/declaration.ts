import type { BuiltinName, Choice, FieldRules, OperationKind } from './model.js';

/** What `@field` and a field's type say, before any entity or table is consulted. */
export interface FieldDeclaration {
  name: string;
  source: string | undefined;
  typeName: string;
  typeKind: 'scalar' | 'enum' | 'model' | 'other';
  list: boolean;
  nonNull: boolean;
  choices: readonly Choice[] | undefined;
  hasResolver: boolean;
  hasArguments: boolean;
  options: FieldOptions;
}

export interface FieldOptions extends FieldRules {
  column?: string;
  primary?: boolean;
  unique?: boolean;
  default?: unknown;
  maxLength?: number;
  search?: string;
  verboseName?: string;
  inverseOf?: string;
  through?: string;
  throughColumns?: readonly string[];
  onDelete?: 'RESTRICT' | 'CASCADE' | 'SET_NULL';
  computed?: boolean;
  renamedFrom?: string;
}

export interface ModelOptions {
  app: string;
  table?: string;
  managed: boolean;
  verboseName?: string;
  verboseNamePlural?: string;
  display?: string;
  ordering?: readonly string[];
  getLatestBy?: string;
  orderWithRespectTo?: string;
  uniqueTogether?: readonly (readonly string[])[];
  indexTogether?: readonly (readonly string[])[];
  permissions?: readonly string[];
  operations?: readonly OperationKind[];
  proxyFor?: string;
  objectGrants?: boolean;
  grantIndex?: boolean;
  renamedFrom?: string;
}

export interface ModelDeclaration {
  name: string;
  source: string | undefined;
  builtin: BuiltinName | undefined;
  options: ModelOptions;
  fields: readonly FieldDeclaration[];
}

export function isComputed(field: FieldDeclaration): boolean {
  return field.options.computed ?? field.hasArguments;
}
