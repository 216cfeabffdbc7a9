import type { Session } from '../../database/Session.js';
import type { Table } from '../../model/model.js';
import { tableSql } from '../../sql/sql.js';
import { arrayParam, sql } from '../../sql/template.js';

export interface RowSecurity {
  /** The table or view that was asked about, as `tableSql` gives it. */
  name: string;
  /** The table with row-level security: that one, or one under the view. */
  secured: string;
  /** The role that its policies are applied to. */
  role: string;
  /** Whether they may keep a row from a read in this session. */
  hides: boolean;
}

const policiesSql = `select from pg_policy p where p.polrelid = c.oid and p.polcmd in ('r', '*')
  and exists (select from unnest(p.polroles) r where case r when 0 then true else pg_has_role(reader.oid, r, 'usage') end)`;

/** Where row-level security is switched on, among these tables and the tables under these views. */
export function rowSecurity(session: Session, tables: readonly Table[]): Promise<RowSecurity[]> {
  return session.query<RowSecurity>(
    sql`with recursive self as (select oid from pg_roles where rolname = current_user), used(name, relation, role) as (
       select name, to_regclass(name)::oid, self.oid from unnest(${arrayParam([...new Set(tables.map(tableSql))])}) name, self
       union
       select used.name, d.refobjid, case when exists (
           select from pg_options_to_table(v.reloptions)
           where case option_name when 'security_invoker' then option_value::boolean end
         ) then self.oid else v.relowner end
       from self, used join pg_class v on v.oid = used.relation and v.relkind in ('v', 'm')
       join pg_rewrite w on w.ev_class = v.oid and w.ev_type = '1'
       join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = w.oid
         and d.refclassid = 'pg_class'::regclass and d.refobjid <> v.oid
     )
     select used.name, c.relname::text as secured, reader.rolname::text as role, not (
         reader.rolsuper or reader.rolbypassrls
         or pg_has_role(reader.oid, c.relowner, 'usage') and not c.relforcerowsecurity
         or exists (${policiesSql} and p.polpermissive and pg_get_expr(p.polqual, c.oid) = 'true')
           and not exists (${policiesSql} and not p.polpermissive and pg_get_expr(p.polqual, c.oid) <> 'true')
       ) as hides
     from used join pg_class c on c.oid = used.relation and c.relrowsecurity join pg_roles reader on reader.oid = used.role`,
  );
}
