// The values of `Query._catalog`, described in sdl/catalog.graphql. The console shares these types.

export interface Catalog {
  models: CatalogModel[];
  accounts: boolean;
  meta: boolean;
  introspection: boolean;
  renamed: Readonly<Record<string, string>>;
  builtIn: BuiltInLabels;
}

export type BuiltInLabels = Record<'user' | 'group' | 'role' | 'grant' | 'auditEvent', string>;

export interface CatalogModel {
  label: string;
  typeName: string;
  verboseName: string;
  verboseNamePlural: string;
  description: string | null;
  display: string | null;
  key: string[];
  permissions: CatalogPermission[];
  objectGrants: boolean;
  fields: CatalogField[];
  get: string | null;
  list: string | null;
  filterType: string | null;
  orderType: string | null;
  aggregate: string | null;
  groups: string | null;
  create: CatalogOperation | null;
  update: CatalogOperation | null;
  delete: string | null;
  createMany: string | null;
  updateMany: string | null;
  deleteMany: string | null;
  upsert: string | null;
  validations: { field: string | null; message: string }[];
  actions: CatalogOperation[];
  reorder: string | null;
  orderedWithin: string | null;
}

export interface CatalogPermission {
  name: string;
  action: string;
  onObject: boolean;
}

export interface CatalogField {
  name: string;
  verboseName: string;
  description: string | null;
  typeName: string;
  list: boolean;
  computed: boolean;
  choices: string[] | null;
  relatedModel: string | null;
  connection: string | null;
  inverse: string | null;
  selection: string | null;
  filters: string[];
  sortable: boolean;
  relatedOrder: string | null;
  lookUp: string | null;
  totals: string[];
  groupable: boolean;
}

export interface CatalogOperation {
  name: string;
  title: string;
  description: string | null;
  mutation: boolean;
  arguments: CatalogInput[];
  expectType: string | null;
  selection: string | null;
  needs: string[];
}

export interface CatalogInput {
  name: string;
  verboseName: string;
  description: string | null;
  type: string;
  typeName: string;
  list: boolean;
  required: boolean;
  nullable: boolean;
  default: unknown;
  maxLength: number | null;
  min?: string | null;
  max?: string | null;
  minLength?: number | null;
  pattern?: string | null;
  format?: 'EMAIL' | 'URL' | null;
  addInput?: string | null;
  removeInput?: string | null;
  choices: string[] | null;
  relatedModel: string | null;
  fromField: string | null;
  blank: boolean;
  onlyViewer: boolean;
  needs: string[];
  fields: CatalogInput[] | null;
}

export interface Persona {
  audience: 'ANYONE' | 'AUTHENTICATED' | 'STAFF' | 'SUPERUSER';
  roles: readonly string[];
  permissions: readonly string[];
}

export interface Coverage {
  all: string[];
  some: string[];
  refused: string[];
}

export interface Flow {
  from: string;
  to: string;
  field: string;
  actions: string[];
  steps: { viaAction: string; action: string }[];
}
