/** How a column's values are checked, compared and read. `other` leaves that to the column's own type. */
export type ValueKind =
  | 'text'
  | 'int'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'uuid'
  | 'date'
  | 'timestamp'
  | 'timestamptz'
  | 'json'
  | 'other';

/** A type without its domains and without a length, a precision or fields, which would cut an operand to fit. */
export interface BaseType {
  /** As SQL, with its schema unless it is built in. */
  readonly name: string;
  /** The schema of its own comparison operators, unless they are built in. */
  readonly operators: string | null;
  readonly ignoresCase: boolean;
  /** False for a type such as `point`, which has no `<`, or none that agrees with its `=`. */
  readonly comparable?: boolean;
  /** What stands between the items of an array of it. */
  readonly delimiter?: string;
}

export interface Column {
  readonly name: string;
  /** The SQL type in full, such as `varchar(200)`. */
  readonly type: string;
  readonly kind: ValueKind;
  readonly array: boolean;
  readonly nullable: boolean;
  /** What the database says of a type of the kind `other`, or of its items. */
  readonly base?: BaseType;
  /** The text search configuration that `@field(search:)` names. */
  readonly language?: string;
  /** Set where start-up found an index on its words, or on its JSON as `jsonb`. That proves that every value converts. */
  conversionIndexed?: boolean;
  /** Set where it is not the database's default. The name is SQL. */
  readonly collation?: { readonly name: string; readonly deterministic: boolean };
  /** Set where the value is not stored, but is a part of the object id that a grant holds as text. */
  readonly partOfObjectId?: { readonly label: string; readonly index: number | undefined };
}

export interface Table {
  /** Undefined only until start-up has found the table, and where there is no database to look in. */
  readonly schema: string | undefined;
  readonly name: string;
  /** Set where the search path has a say in this name. It leaves out the schema that was found, whichever that is. */
  readonly label?: string;
  /** Whether it was named without a schema. */
  readonly unqualified?: boolean;
}

export interface Choice {
  readonly name: string;
  readonly value: unknown;
}

/** The options of `@field` that speak of writes. */
export interface FieldRules {
  editable?: 'ALWAYS' | 'ON_CREATE' | 'NEVER';
  onUpdate?: unknown;
  min?: string;
  max?: string;
  minLength?: number;
  pattern?: string;
  format?: 'EMAIL' | 'URL';
}

interface FieldBase {
  readonly name: string;
  readonly model: Model;
  /** False for an entity property that the schema leaves out: rules may use it, clients may not. */
  readonly exposed: boolean;
  /** False where a resolver stands between the column and the client, so that a filter would see past it. */
  readonly filterable: boolean;
  readonly verboseName: string;
  /** As its own type declares them; `fieldRulesOf` gives those in force. */
  readonly rules?: FieldRules;
  readonly renamedFrom?: string;
}

interface StoredField extends FieldBase {
  readonly primary: boolean;
  readonly unique: boolean;
  readonly writable: boolean;
  /** Whether a create must supply it. */
  readonly required: boolean;
  /** A literal, `$now`, `$uuid` or `$user.id`, as `@field` gave it. */
  readonly default: unknown;
}

export interface ScalarField extends StoredField {
  readonly kind: 'scalar';
  readonly column: Column;
  /** The database or the entity makes the value. */
  readonly auto: boolean;
  readonly maxLength: number | undefined;
  readonly choices: readonly Choice[] | undefined;
}

export interface JoinTable {
  readonly table: Table;
  readonly local: readonly string[];
  readonly remote: readonly string[];
}

export interface Relation extends StoredField {
  readonly kind: 'relation';
  readonly target: Model;
  readonly many: boolean;
  /** Whether this side holds the foreign key or the join table. */
  readonly owning: boolean;
  /** Columns of this model that equal `remote` columns of the target, directly or by way of `through`. */
  readonly local: readonly Column[];
  readonly remote: readonly Column[];
  readonly through: JoinTable | undefined;
  readonly onDelete: string | undefined;
}

/** Served by a resolver or read from the entity. */
export interface ComputedField extends FieldBase {
  readonly kind: 'computed';
  /** True for a property that the entity stores in its own way, such as an embeddable or a custom type. */
  readonly writable: boolean;
  readonly required: boolean;
}

export type Field = ScalarField | Relation | ComputedField;

export interface OrderTerm {
  readonly field: ScalarField;
  readonly descending: boolean;
}

/**
 * The values that order a model's objects, copied into each grant on them, so that an index holds a holder's grants in
 * the order of a list. A foreign key keeps the copy true. It only orders grants, and gives nothing by itself.
 */
export interface SortCopy {
  /** Of its foreign key. Its columns, triggers and check start with it. */
  readonly name: string;
  /** The copied columns, with their names in the grant table. */
  readonly columns: readonly { readonly column: Column; readonly name: string }[];
}

export type OperationKind = 'GET' | 'LIST' | 'CREATE' | 'UPDATE' | 'DELETE';
export type BuiltinName = 'User' | 'Group' | 'Role' | 'Grant' | 'AuditEvent';

export interface Model {
  readonly name: string;
  readonly app: string;
  /** The name in lower case, as in `blog.view_post`. */
  readonly modelName: string;
  readonly label: string;
  readonly verboseName: string;
  readonly verboseNamePlural: string;
  readonly source: string | undefined;
  /** False for an entity without a `@model` type, which only rules can walk through. */
  readonly exposed: boolean;
  readonly builtin: BuiltinName | undefined;
  readonly table: Table;
  readonly managed: boolean;
  /** Whether the entity comes from the SDL, so that Grantline looks after a managed table. */
  readonly derived: boolean;
  readonly isView: boolean;
  /** Whether start-up found every index that its lists and rules walk, so that one plan can serve all viewers. */
  indexed: boolean;
  /** As `@model` gave it. */
  readonly grantIndex: boolean | undefined;
  /** Set where start-up found it complete. */
  sortCopy: SortCopy | undefined;
  /** What filters call `_can`, where `rename` has given it another name. */
  canEntry?: string;
  /** False where no foreign key can point at the table. */
  readonly referable: boolean;
  /** False there too, and where the type asks for it. */
  readonly objectGrants: boolean;
  readonly key: readonly Column[];
  /** False where no index keeps two rows from sharing a key. */
  readonly uniqueKey: boolean;
  readonly fields: ReadonlyMap<string, Field>;
  readonly actions: readonly string[];
  readonly operations: readonly OperationKind[];
  readonly ordering: readonly OrderTerm[];
  readonly display: string | undefined;
  readonly latestBy: OrderTerm | undefined;
  readonly orderWithRespectTo: Relation | undefined;
  readonly uniqueTogether: readonly (readonly string[])[];
  readonly indexTogether: readonly (readonly string[])[];
  readonly proxyFor: Model | undefined;
  readonly renamedFrom: { readonly app: string; readonly name: string } | undefined;
  /** The models of one inheritance hierarchy, this one included. A grant on a row counts for them all. */
  readonly family: readonly Model[];
  /** Narrows a shared table to the rows of this subtype. */
  readonly discriminator: { readonly column: Column; readonly values: readonly string[] } | undefined;
}

/** An object's key: one canonical text for each key column. */
export type Key = readonly string[];

export const standardActions = ['view', 'add', 'change', 'delete', 'share'] as const;

/** The property and column that `orderWithRespectTo` keeps the position in, named as in Django. */
export const positionField = '_order';

export function sameTable(a: Table, b: Table): boolean {
  return a.name === b.name && (a.schema ?? 'public') === (b.schema ?? 'public');
}

export function columnsOf(field: Field): readonly Column[] {
  if (field.kind === 'scalar') return [field.column];
  return field.kind === 'relation' && holdsForeignKey(field) ? field.local : [];
}

/** Whether one relation follows the same links as the other, the other way. */
export function isInverse(one: Relation, other: Relation): boolean {
  const same = (a: readonly Column[], b: readonly Column[]) =>
    a.length === b.length && a.every(({ name, partOfObjectId }, i) => name === b[i]?.name && !partOfObjectId);
  const leadsBack = (a: Relation, b: Relation) =>
    sameTable(a.target.table, b.model.table) &&
    same(a.local, b.remote) &&
    String(a.through?.local) === String(b.through?.remote);
  const sameLinks = !one.through || !other.through || sameTable(one.through.table, other.through.table);
  return sameLinks && leadsBack(one, other) && leadsBack(other, one);
}

export function holdsForeignKey(relation: Relation): boolean {
  return relation.owning && !relation.many;
}

/** Whether the columns that a relation refers to are the model's key, in its order. */
export function refersToKey(columns: readonly Column[], { key }: Model): boolean {
  return columns.length === key.length && columns.every(({ name }, index) => name === key[index]?.name);
}

export function comparesAsText({ base }: Column): boolean {
  return base?.comparable === false;
}

export function isOrderable(field: Field): field is ScalarField {
  return field.kind === 'scalar' && !field.column.array && field.column.kind !== 'json';
}

export function isTextVector({ type, base }: Column): boolean {
  return /^(pg_catalog\.)?tsvector$/.test(base?.name ?? type);
}
