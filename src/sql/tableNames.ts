import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import type { Table } from '../model/model.js';

/** The ORM, or one of its entity managers. */
export interface HasConfig {
  readonly config: { getSchema(): string | undefined };
}

/** Reads `name` or `schema.name`. */
export function parseTable(text: string, defaultSchema: string | undefined): Table {
  const dot = text.indexOf('.');
  return dot < 0 ? { schema: defaultSchema, name: text } : { schema: text.slice(0, dot), name: text.slice(dot + 1) };
}

/** As a person would write it. It also tells whether two tables are the same. */
export function tableLabel({ schema, name, label }: Table): string {
  return label ?? (schema === undefined || schema === 'public' ? name : `${schema}.${name}`);
}

/** Undefined where it was left to the search path. */
export function writtenSchemaOf({ schema, unqualified }: Table): string | undefined {
  return unqualified ? undefined : schema;
}

/** The table as the entity names it, whatever `pinEntities` has put before that name. */
export function writtenTableOf(orm: HasConfig, entity: EntityMetadata): Table {
  const { schema, tableName } = entity.root;
  return { schema: schema ?? defaultSchemaOf(orm), name: tableName.slice(tableName.indexOf('.') + 1) };
}

/** To the ORM, `public` is no choice of a schema: it leaves that to the search path. */
export function defaultSchemaOf(orm: HasConfig): string | undefined {
  const schema = orm.config.getSchema();
  return schema === 'public' ? undefined : schema;
}

/** Gives each table its schema, as found once at start-up. Without a database, names stay as they are written. */
export class Tables {
  /** `schemas` has the schema for each name that was written without one. */
  constructor(
    private readonly orm: MikroORM,
    private readonly schemas: ReadonlyMap<string, string> = new Map(),
  ) {}

  resolve(written: Table): Table {
    const { name } = written;
    const found = this.schemas.get(name);
    if (found === undefined) return written;
    const schema = written.schema ?? found;
    const label = schema === found ? name : `${schema}.${name}`;
    return { schema, name, label, unqualified: written.schema === undefined };
  }

  /** Reads `name` or `schema.name`. A name alone is taken in the same way as that of `neighbour`. */
  beside(neighbour: Table, text: string): Table {
    return this.resolve(parseTable(text, writtenSchemaOf(neighbour)));
  }

  ofEntity(entity: EntityMetadata): Table {
    return this.resolve(writtenTableOf(this.orm, entity));
  }
}
