import type { FieldRules, Table } from '../../../model/model.js';
import type { Permission } from '../../../policy/permission.js';
import type { Validation } from '../../../policy/validation.js';

// The values behind the types of meta.graphql. What the database or the viewer decides is added in metaResolvers.ts.

export interface ModelDoc {
  readonly objectName: string;
  readonly modelName: string;
  readonly appLabel: string;
  readonly label: string;
  readonly description: string | null | undefined;
  readonly verboseName: string;
  readonly verboseNamePlural: string;
  readonly table: Table | undefined;
  readonly managed: boolean;
  readonly abstract: boolean;
  readonly autoCreated: boolean;
  readonly ordering: readonly string[];
  readonly getLatestBy?: string;
  readonly orderWithRespectTo?: string;
  /** As the schema or the entity declares them. */
  readonly uniqueSets: readonly (readonly string[])[];
  readonly indexSets: readonly (readonly string[])[];
  /** Whether someone else made the table, so that it may have indexes and defaults that no code declares. */
  readonly existingTable: boolean;
  readonly permissions: readonly Permission[];
  readonly rules: readonly RuleDoc[];
  readonly validations: readonly Validation[];
  readonly operations: ResolverDoc[];
  readonly parents: ModelDoc[];
  /** Fields and methods, and the parts of the key that the type leaves out. */
  readonly members: FieldDoc[];
  readonly relatedObjects: FieldDoc[];
  proxyFor?: ModelDoc;
  concreteModel?: ModelDoc;
}

export interface FieldDoc extends FieldRules {
  readonly name: string;
  readonly model: ModelDoc;
  readonly type: string;
  readonly dataType: string;
  readonly verboseName: string;
  readonly helpText: string | null | undefined;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly nullable: boolean;
  readonly declaredUnique: boolean;
  readonly primaryKey: boolean;
  readonly auto: boolean;
  readonly computed: boolean;
  readonly declaredDefault: unknown;
  readonly maxLength: number | undefined;
  readonly choices: readonly string[] | undefined;
  readonly relatedModel: ModelDoc | undefined;
  readonly arguments: readonly ArgumentDoc[];
  readonly guards: readonly string[];
  readonly role: 'field' | 'method' | 'manyToMany' | 'unexposed';
  readonly inherited: boolean;
}

export interface ArgumentDoc {
  readonly name: string;
  readonly type: string;
  readonly default: unknown;
  readonly description: string | null | undefined;
}

export interface RuleDoc {
  readonly text: string;
  readonly directive: string;
  readonly source: string | undefined;
}

export interface ResolverDoc {
  readonly coordinate: string;
  readonly description: string | null | undefined;
  readonly guards: readonly string[];
  /** Functions, so that no source is looked for unless a query selects it. */
  name(): string;
  kind(): string;
  source(): string | null;
}
