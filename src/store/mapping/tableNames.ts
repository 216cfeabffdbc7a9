import type { EntityMetadata, MikroORM } from '@mikro-orm/postgresql';
import type { Table } from '../../model/model.js';

/** Reads `name` or `schema.name`. */
export function parseTable(text: string, defaultSchema: string | undefined): Table {
  const dot = text.indexOf('.');
  return dot < 0 ? { schema: defaultSchema, name: text } : { schema: text.slice(0, dot), name: text.slice(dot + 1) };
}

/** As a person would write it. It also tells whether two tables are the same. */
export function tableLabel({ schema, name }: Table): string {
  return schema === undefined || schema === 'public' ? name : `${schema}.${name}`;
}

export function tableOf(orm: MikroORM, entity: EntityMetadata): Table {
  const { schema, tableName } = entity.root;
  return { schema: schema ?? defaultSchemaOf(orm), name: tableName };
}

/** The ORM leaves `public` out of its SQL, so that the search path decides. Both must reach the same table. */
export function defaultSchemaOf(orm: MikroORM): string | undefined {
  const schema = orm.config.get('schema');
  return schema === 'public' ? undefined : schema;
}
