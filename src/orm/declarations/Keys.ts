import { snakeCase } from '../../base/wording.js';
import { isComputed, type FieldDeclaration } from '../../model/declaration.js';
import type { Table } from '../../model/model.js';
import { fitName } from '../../sql/grantTableOf.js';
import { concreteOf, hasExistingTable, reportField, type Binding, type Mapping } from '../entities/Binding.js';
import { findReference, type Reference } from '../tables/findReference.js';
import { isSqlName } from './checkDeclaration.js';
import { isStorableScalar } from './scalarTypes.js';

/** The keys of the types, and the column names that follow from them. A key may lead through other keys. */
export class Keys {
  readonly #columns = new Map<Binding, string[] | undefined>();
  readonly #open = new Set<Binding>();

  constructor(private readonly mapping: Mapping) {}

  fields({ declaration }: Binding): FieldDeclaration[] {
    const stored = declaration.fields.filter((field) => !isComputed(field));
    const marked = stored.filter((field) => field.options.primary);
    return marked.length > 0
      ? marked
      : stored.filter((field) => field.name === 'id' && field.options.primary !== false);
  }

  /** Undefined for a type without a sound key. */
  columns(binding: Binding): string[] | undefined {
    const concrete = concreteOf(binding);
    if (concrete.supplied) return concrete.supplied.getPrimaryProps().flatMap((property) => property.fieldNames);
    if (this.#open.has(concrete)) {
      const { name, source } = concrete.declaration;
      this.mapping.problems.add(source, `The key of ${name} leads back to ${name}. Give it a key of its own.`);
      return undefined;
    }
    if (!this.#columns.has(concrete)) {
      this.#open.add(concrete);
      this.#columns.set(concrete, this.#find(concrete));
      this.#open.delete(concrete);
    }
    return this.#columns.get(concrete);
  }

  /** The columns of a scalar or a to-one field. Undefined after a mistake, here or in the model that it leads to. */
  columnsOfField(binding: Binding, field: FieldDeclaration): string[] | undefined {
    const { declaration, table } = binding;
    const { column } = field.options;
    const base = snakeCase(field.name);
    let columns = [column ?? fitName(base)];
    if (field.typeKind === 'model') {
      const target = this.mapping.bindings.get(field.typeName);
      const key = target && this.columns(target);
      if (!target || !key) return undefined;
      const parts = column?.split(/\s*,\s*/) ?? referenceColumns(base, key);
      const isForeignKey = this.reference(table, parts, target) !== undefined;
      columns = column === undefined || key[1] || isForeignKey ? parts : [column];
      // Only the database knows which other columns its foreign key has, so without one the usual names stand in.
      if (!this.mapping.stored && hasExistingTable(binding) && columns.length < key.length)
        columns = referenceColumns(base, key);
      if (columns.length !== key.length && !isForeignKey) {
        const text = `needs a column for each part of the key of ${field.typeName}, as in column: "${referenceColumns(base, key).join(', ')}".`;
        return reportField(this.mapping.problems, declaration, field, text);
      }
    }
    if (columns.every(isSqlName)) return columns;
    return reportField(
      this.mapping.problems,
      declaration,
      field,
      `has the column "${column}"; expected a name of 1 to 63 bytes.`,
    );
  }

  /** What the foreign key on these columns refers to, unless that is the target's key. */
  reference(table: Table, local: readonly string[], target: Binding): Reference | undefined {
    const remote = this.columns(target);
    return remote && findReference(this.mapping.stored, table, target.table, { local, remote });
  }

  #find(binding: Binding): string[] | undefined {
    const { declaration } = binding;
    const { problems } = this.mapping;
    const fields = this.fields(binding);
    if (fields.length === 0) {
      problems.add(
        declaration.source,
        `${declaration.name} has no key. Add "id: ID!", or mark fields with @field(primary: true).`,
      );
      return undefined;
    }
    const parts = fields.map((field) => {
      const { typeKind, typeName, list, options } = field;
      const fits =
        typeKind === 'model' ? options.inverseOf === undefined : isStorableScalar(field) && typeName !== 'JSON';
      if (fits && !list) return this.columnsOfField(binding, field);
      return reportField(
        problems,
        declaration,
        field,
        'cannot be a key; expected a single scalar other than JSON, or a relation to one object.',
      );
    });
    return parts.every((part) => part !== undefined) ? [...new Set(parts.flat())] : undefined;
  }
}

/** The default names of the columns that refer to a key. */
export function referenceColumns(prefix: string, key: readonly string[]): string[] {
  return (key.length === 1 ? ['id'] : key).map((part) => fitName(`${prefix}_${part}`));
}
