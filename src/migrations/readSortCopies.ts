import type { Session } from '../database/Session.js';
import { sortCopyName } from '../sql/sortCopy.js';
import { literal } from '../sql/template.js';

export interface StoredSortCopy {
  /** The grant table's name. */
  table: string;
  name: string;
  columns: string[];
  /** Empty where its foreign key is gone. The types are those of the copy. */
  sources: { name: string; type: string }[];
  /** Whether its foreign key, its check and its triggers are all there, so that each write keeps it. */
  kept: boolean;
  /** Whether the grants from before it have their values too. */
  complete: boolean;
  /** The holder columns that lead a valid index of it. */
  indexed: string[];
}

export function readSortCopies(session: Session): Promise<StoredSortCopy[]> {
  return session.query<StoredSortCopy>(
    `with copy as (
       select g.oid, g.relname::text, left(attname, 13) as name, array_agg(attname::text) as columns, array_agg(attnum) as numbers
       from pg_inherits join pg_class g on g.oid = inhrelid join pg_attribute on attrelid = g.oid and not attisdropped
       where inhparent = to_regclass('grantline."grant"') and left(attname, 13) ~ ${literal(sortCopyName.source)}
       group by 1, 2, 3
     )
     select relname as table, name, columns,
       (select coalesce(json_agg(json_build_object('name', other.attname, 'type', format_type(own.atttypid, null))), '[]')
        from unnest(link.conkey, link.confkey) pair(own, other)
        join pg_attribute own on (own.attrelid, own.attnum) = (link.conrelid, pair.own)
        join pg_attribute other on (other.attrelid, other.attnum) = (link.confrelid, pair.other)) as sources,
       link.oid is not null and filled.oid is not null and 2 = (
         select count(*) from pg_trigger where tgrelid = copy.oid and tgname in (name, name || '_move')) as kept,
       (link.convalidated and filled.convalidated) is true as complete,
       array(select attname::text from pg_index join pg_attribute on (attrelid, attnum) = (indrelid, indkey[0])
         where indrelid = copy.oid and indisvalid and indkey::int2[] && numbers) as indexed
     from copy
     left join pg_constraint link on (link.conrelid, link.conname) = (copy.oid, name)
     left join pg_constraint filled on (filled.conrelid, filled.conname) = (copy.oid, name || '_set')
     order by 1, 2`,
  );
}
