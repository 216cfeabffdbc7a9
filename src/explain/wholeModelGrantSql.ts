import type { Permission } from '../policy/permission.js';
import { arrayParam, param } from '../sql/sql.js';

/** Holds the grants on whole models, and the requests. */
export const wholeModelGrants = 'only grantline."grant"';

/** The row gives the permission on its whole model, by name or through a role, if it is in force. */
export function givesWholeModelSql(grant: string, { name, model }: Permission): string {
  const byRole = `${grant}.role_id = any((select grantline.roles_with(${arrayParam([name])}))::uuid[])`;
  const fits = `coalesce(${grant}.model = ${param(model.label)}, true)`;
  return `${grant}.object_id is null and (${grant}.permission = ${param(name)} or ${byRole} and ${fits})`;
}

/** The row gives one of these roles as `@hasRole` means it: for no particular model. */
export function givesRoleSql(grant: string, names: readonly string[]): string {
  return `${grant}.model is null and ${grant}.role_id in (
    with recursive holder(id) as (
      select id from grantline.role where name = any(${arrayParam(names)})
      union select role_id from grantline.included_role join holder on included_id = holder.id
    ) select id from holder)`;
}
