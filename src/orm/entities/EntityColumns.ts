import type { EntityMetadata } from '@mikro-orm/postgresql';
import { remember } from '../../base/maybePromise.js';
import { storedColumn } from '../../database/SystemCatalog.js';
import type { Column } from '../../model/model.js';
import { columnOf } from '../../model/values.js';
import type { Mapping } from './Binding.js';

const serials: Record<string, string> = { smallserial: 'smallint', serial: 'integer', bigserial: 'bigint' };

/** The columns of entities. Where the table exists, its own types count, since operands are cast to them. */
export class EntityColumns {
  readonly #columns = new Map<unknown, Map<string, Column>>();

  constructor(private readonly mapping: Mapping) {}

  get(entity: EntityMetadata, name: string): Column {
    const known = remember(this.#columns, entity.class, () => new Map<string, Column>());
    return remember(known, name, () => this.#read(entity, name));
  }

  key(entity: EntityMetadata): Column[] {
    const names = new Set(entity.getPrimaryProps().flatMap(({ fieldNames }) => fieldNames));
    return [...names].map((name) => this.get(entity, name));
  }

  #read(entity: EntityMetadata, name: string): Column {
    const holders = Object.values(entity.properties).filter((p) => p.kind !== 'm:n' && p.fieldNames?.includes(name));
    const property = holders.find((p) => p.primary) ?? holders.find((p) => p.persist !== false) ?? holders[0];
    const { tables, catalog, stored: all } = this.mapping;
    // A foreign key may refer to a column that the entity leaves out.
    const stored = (property ? catalog : all)?.column(tables.ofEntity(entity), name);
    if (stored) return storedColumn({ ...stored, nullable: stored.nullable && !property?.primary });
    if (!property) throw new Error(`The entity ${entity.className} has no column "${name}".`);
    const nullable = !property.primary && (property.nullable ?? false);
    const index = property.fieldNames.indexOf(name);
    const referenced = property.referencedColumnNames?.[index];
    if (property.targetMeta && referenced) return { ...this.get(property.targetMeta, referenced), name, nullable };
    const type = property.columnTypes[index] ?? 'text';
    return columnOf(name, serials[type] ?? type, nullable);
  }
}
