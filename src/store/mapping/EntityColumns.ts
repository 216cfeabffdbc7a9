import type { EntityMetadata, EntityProperty, MikroORM } from '@mikro-orm/postgresql';
import { remember } from '../../model/maybePromise.js';
import type { Column } from '../../model/model.js';
import { columnOf } from '../../model/values.js';
import type { Catalog } from './Catalog.js';
import { tableOf } from './tableNames.js';

const serials: Record<string, string> = { smallserial: 'smallint', serial: 'integer', bigserial: 'bigint' };

/** The columns of entities. Where the table exists, its own types count, since operands are cast to them. */
export class EntityColumns {
  readonly #columns = new Map<unknown, Map<string, Column>>();

  constructor(
    private readonly orm: MikroORM,
    private readonly catalog: Catalog | undefined,
  ) {}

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
    if (!property) throw new Error(`The entity ${entity.className} has no column "${name}".`);
    const stored = this.catalog?.column(tableOf(this.orm, entity), name);
    const nullable = !property.primary && (stored?.nullable ?? property.nullable ?? false);
    return columnOf(name, stored?.type ?? this.#type(property, property.fieldNames.indexOf(name)), nullable);
  }

  #type(property: EntityProperty, index: number): string {
    const referenced = property.referencedColumnNames?.[index];
    if (property.targetMeta && referenced) return this.get(property.targetMeta, referenced).type;
    const type = property.columnTypes[index] ?? 'text';
    return serials[type] ?? type;
  }
}
