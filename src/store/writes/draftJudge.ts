import { idOf } from '../../model/ids.js';
import type { Key, Model } from '../../model/model.js';
import { Judge } from '../Judge.js';
import type { Session } from '../Session.js';
import { param, tableSql, verbatim } from '../sql.js';
import { StoredObjects } from '../StoredObjects.js';
import type { Draft } from './Draft.js';
import { DraftSql, sameTable } from './DraftSql.js';

/** A judge that sees the data as if the draft had been written, and the draft's key there. */
export async function draftJudge(caller: Judge, draft: Draft): Promise<{ judge: Judge; key: Key }> {
  const { engine, session, viewer, options } = caller;
  const key = draft.key();
  const keyColumns = Object.fromEntries(draft.model.key.map(({ name }, index) => [name, key[index]]));
  const values = [
    ...(draft.storedKey ? [] : await columnDefaults(session, draft.model)),
    param(JSON.stringify({ ...draft.changedColumns(), ...keyColumns })) + '::jsonb',
  ];

  class DraftObjects extends StoredObjects {
    override async entity(model: Model, wanted: Key): Promise<object | undefined> {
      const isDraft = sameTable(model.table, draft.model.table) && idOf(wanted) === idOf(key);
      return isDraft ? draft.entity : super.entity(model, wanted);
    }
  }
  const objects = new DraftObjects(session, engine.storage, () => new DraftSql(draft, key, values.join(' || ')));
  return { judge: new Judge(engine, session, viewer, { ...options, objects }), key };
}

/** A jsonb expression for each default of the table, but for those that would use up a number. */
async function columnDefaults(session: Session, { table, key }: Model): Promise<string[]> {
  const rows = await session.query<{ name: string; expression: string }>(
    `select attname::text as name, pg_get_expr(adbin, adrelid) as expression
     from pg_attrdef join pg_attribute on attrelid = adrelid and attnum = adnum
     where adrelid = to_regclass(${param(tableSql(table))}) and attgenerated = ''`,
  );
  return rows
    .filter(({ name, expression }) => !key.some((column) => column.name === name) && !expression.includes('nextval('))
    .map(({ name, expression }) => `jsonb_build_object(${param(name)}, ${verbatim(expression)})`);
}
