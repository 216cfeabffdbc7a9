import type { Model } from '../model/model.js';
import { isInstantKind } from '../model/values.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { operandType, tableSql } from '../sql/sql.js';
import { ident, stringConstant } from '../sql/template.js';

/** Starts a grant table's comment, which still names its subject once the foreign key is gone. */
export const subjectComment = 'Grants on the rows of ';

export function commentSql(model: Model): string {
  return `comment on table ${tableSql(grantTableOf(model))} is ${stringConstant(subjectComment + model.table.name)}`;
}

/** Whether the grant `g` is on the object `o`. */
export function isGrantOnSql({ key }: Model): string {
  return key.map(({ name }, index) => `o.${ident(name)} = g.key_${index}`).join(' and ');
}

/** The foreign key that ends a grant with its object. */
export function objectKeySql({ table, key }: Model): string {
  return `constraint object foreign key (${key.map((_, index) => `key_${index}`).join(', ')})
        references ${tableSql(table)} (${key.map(({ name }) => ident(name)).join(', ')})
        on update cascade on delete cascade`;
}

/**
 * Creates the table of the grants on a model's objects. Key columns have the widest type of their kind, so that the
 * subject's key can grow without a change here. PostgreSQL names the indexes, so that none is in the way after a rename.
 */
export function grantTableSql(model: Model): string[] {
  const table = tableSql(grantTableOf(model));
  const key = model.key.map((_, index) => `key_${index}`).join(', ');
  const columns = model.key.map((column, index) => `key_${index} ${operandType(column)} not null`);
  const spellings = model.key.map(({ kind }) => (isInstantKind(kind) ? `'instant'` : `'plain'`));
  // The key comes second, so that a look-up for one object is quick whichever index stale statistics make the planner take.
  const byHolder = (holder: string) =>
    `create index on ${table} (${holder}, ${key}) include (permission, role_id, model, status, expires_at)
      where ${holder} is not null`;
  return [
    `create table ${table} (
      ${columns.join(', ')},
      primary key (id),
      unique nulls not distinct (${key}, user_id, group_id, permission, role_id, model) include (status, expires_at),
      constraint object_grant check (object_id is not null and status in ('APPROVED', 'SUSPENDED')),
      ${objectKeySql(model)},
      foreign key (group_id) references grantline."group" on delete cascade,
      foreign key (role_id) references grantline.role on delete cascade
    ) inherits (grantline."grant")`,
    commentSql(model),
    byHolder('user_id'),
    byHolder('group_id'),
    `create index on ${table} (role_id, ${key}) where role_id is not null`,
    `create index on ${table} (created_by) where created_by is not null`,
    `create index on ${table} (object_id)`,
    `create index on ${table} (requested_at desc, id)`,
    `create trigger follow_key before update of ${key} on ${table}
      for each row execute function grantline.follow_key(${spellings.join(', ')})`,
    `create trigger audit_cascade after delete on ${table} referencing old table as ended
      for each statement when (pg_trigger_depth() > 0) execute function grantline.audit_cascade()`,
    `create trigger audit_truncate before truncate on ${table} execute function grantline.audit_ended_grants()`,
  ];
}
