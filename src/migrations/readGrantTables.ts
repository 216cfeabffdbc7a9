import type { Session } from '../database/Session.js';
import type { Model } from '../model/model.js';
import { grantTableOf } from '../sql/grantTableOf.js';
import { operandType, tableSql } from '../sql/sql.js';
import { param, sql } from '../sql/template.js';
import { subjectComment } from './grantTableSql.js';

export interface StoredGrantTable {
  name: string;
  /** The index of the subject whose whole key its cascading foreign key points at. */
  serves: number | null;
  /** No foreign key is left, and no table has its subject's name. */
  abandoned: boolean;
}

export interface GrantTables {
  /** One model for each table that takes object grants. */
  subjects: readonly Model[];
  stored: readonly StoredGrantTable[];
  /** The one whose foreign key points at the model's table. A rename may not have reached its name yet. */
  linkedTo(model: Model): StoredGrantTable | undefined;
}

const nameOf = (model: Model) => grantTableOf(model).name;

/** The grant tables that the database has, each matched with a model by its foreign key and not by name. */
export async function readGrantTables(session: Session, models: readonly Model[]): Promise<GrantTables> {
  const subjects = subjectsOf(models);
  const stored = await readStored(session, subjects);
  const linked = new Map<string, StoredGrantTable>();
  for (const table of stored) {
    const subject = table.serves === null ? undefined : subjects[table.serves];
    if (subject && (!linked.has(nameOf(subject)) || table.name === nameOf(subject))) linked.set(nameOf(subject), table);
  }
  return { subjects, stored, linkedTo: (model) => linked.get(nameOf(model)) };
}

function subjectsOf(models: readonly Model[]): Model[] {
  const byTable = new Map<string, Model>();
  const identity = ({ table, key }: Model) => [table.name, ...key.map(({ name }) => name)].join('\0');
  for (const model of models.filter(({ objectGrants }) => objectGrants)) {
    const first = byTable.get(nameOf(model)) ?? model;
    if (identity(first) !== identity(model)) {
      throw new Error(`${first.name} and ${model.name} share a table, and so their grants. Give them the same key.`);
    }
    byTable.set(nameOf(model), first);
  }
  return [...byTable.values()];
}

function readStored(session: Session, subjects: readonly Model[]): Promise<StoredGrantTable[]> {
  const wanted = subjects.map(({ table, key }, index) => ({
    index,
    subject: tableSql(table),
    key: key.map((column, n) => ({ own: `key_${n}`, other: column.name, type: operandType(column) })),
  }));
  return session.query<StoredGrantTable>(
    sql`with wanted as materialized (
       select index, to_regclass(subject) as subject, key
       from jsonb_to_recordset(${param(JSON.stringify(wanted), 'jsonb')}) as w(index int, subject text, key jsonb)
     )
     select child.relname::text as name,
       (select min(w.index) from pg_constraint link join wanted w on w.subject = link.confrelid
        where link.conrelid = child.oid and link.contype = 'f' and link.convalidated
          and link.confdeltype = 'c' and link.confupdtype = 'c' and cardinality(link.conkey) = jsonb_array_length(w.key)
          and cardinality(link.conkey) = (
            select count(*) from unnest(link.conkey, link.confkey) as pair(own, other)
            join pg_attribute own on (own.attrelid, own.attnum) = (link.conrelid, pair.own)
            join pg_attribute other on (other.attrelid, other.attnum) = (link.confrelid, pair.other)
            join jsonb_to_recordset(w.key) as k(own text, other text, type text)
              on (k.own, k.other, to_regtype(k.type)::oid) = (own.attname::text, other.attname::text, own.atttypid)
          )) as serves,
       not exists (
         select from pg_constraint link join pg_attribute own on (own.attrelid, own.attnum) = (child.oid, link.conkey[1])
         where link.conrelid = child.oid and link.contype = 'f' and own.attname like 'key%'
       ) and starts_with(note, ${param(subjectComment)}) is true and not exists (
         select from pg_class where relname = substr(note, ${subjectComment.length + 1})::name
       ) as abandoned
     from pg_inherits join pg_class child on child.oid = inhrelid, obj_description(child.oid, 'pg_class') as note
     where inhparent = to_regclass('grantline."grant"') and child.relnamespace = to_regnamespace('grantline')
     order by 1`,
  );
}
