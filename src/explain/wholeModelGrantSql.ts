import type { Permission } from '../policy/permission.js';
import { arrayParam, param, sql, type Sql } from '../sql/template.js';

/** Holds the grants on whole models, and the requests. */
export const wholeModelGrants = 'only grantline."grant"';

/** The row gives the permission on its whole model, by name or through a role, if it is in force. */
export function givesWholeModelSql(grant: string, { name, model }: Permission): Sql {
  const byRole = sql`${grant}.role_id = any((select grantline.roles_with(${arrayParam([name])}))::uuid[])`;
  const fits = sql`coalesce(${grant}.model = ${param(model.label)}, true)`;
  return sql`${grant}.object_id is null and (${grant}.permission = ${param(name)} or ${byRole} and ${fits})`;
}

/** The row gives one of these roles as `@hasRole` means it: for no particular model. */
export function givesRoleSql(grant: string, names: readonly string[]): Sql {
  return sql`${grant}.model is null and ${grant}.role_id in (
    with recursive holder(id) as (
      select id from grantline.role where name = any(${arrayParam(names)})
      union select role_id from grantline.included_role join holder on included_id = holder.id
    ) select id from holder)`;
}
