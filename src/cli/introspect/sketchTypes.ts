import { lowerFirst, plural } from '../../base/wording.js';
import type { Session } from '../../database/Session.js';
import type { ExistingColumn } from '../../database/SystemCatalog.js';
import { keyOf } from './keyOf.js';
import { NamePool, singularOf, typeName, wordsOf } from './names.js';
import type { FoundTable } from './readTables.js';
import { holdsCredentials, looksSecret } from './secrets.js';
import { text, type Sketch } from './Sketch.js';

/** Filters and generated fields have these. */
const reservedFields = [
  'and',
  'or',
  'not',
  'isNull',
  'viewerCan',
  'constructor',
  'toString',
  'valueOf',
  'toJSON',
  'then',
];

export const labelOf = ({ schema, name }: FoundTable) => `${schema}.${name}`;

/** A model's name and its root fields. Its generated types give way by themselves. */
function claimsOf(name: string): string[] {
  const many = plural(name) === name ? `${name}List` : plural(name);
  const writes = ['create', 'update', 'delete', 'upsert'].flatMap((verb) => [
    `Mutation.${verb}${name}`,
    `Mutation.${verb}${many}`,
  ]);
  return [`Query.${lowerFirst(name)}`, `Query.${lowerFirst(many)}`, ...writes, name];
}

/** A type without fields for each table that can be served, and for each other one the reason why not. */
export async function sketchTypes(session: Session, tables: readonly FoundTable[], names: NamePool) {
  const sketches: Sketch[] = [];
  const leftOut = new Map<FoundTable, string>();
  for (const table of tables) {
    const columns = table.columns.filter((column) => !columnFault(table, column));
    const fault = tableFault(table);
    const key = fault ? undefined : await keyOf(session, table, columns);
    if (!key) {
      leftOut.set(table, fault ?? 'no columns that can be served were found to tell its rows apart');
      continue;
    }
    const words = singularOf(wordsOf(table.name));
    const inSchema = table.schema === 'public' ? [] : [[...wordsOf(table.schema), ...words]];
    const wishes = [words, ...inSchema, wordsOf(table.name), [...words, table.isView ? 'view' : 'record']].map(
      typeName,
    );
    const name = names.take(wishes, claimsOf);
    const notes = [
      ...(name === wishes[0] ? [] : [`Named ${name}, since ${wishes[0]} or a name made from it is taken.`]),
      ...(key.guess
        ? [`The key (${key.columns.join(', ')}) is a guess, ${key.guess}. It must be unique and never null.`]
        : []),
      ...table.columns.flatMap((column) => {
        const reason = columnFault(table, column);
        return reason ? `Left out the column ${text(column.name)}: ${reason}.` : [];
      }),
    ];
    sketches.push({ table, name, words, key, columns, fieldNames: new NamePool(reservedFields), fields: [], notes });
  }
  return { sketches, leftOut };
}

function tableFault({ name, schema, extension, readable, children }: FoundTable): string | undefined {
  if (extension) return `it belongs to the extension ${extension}`;
  if (readable.length === 0) return 'this role may select none of its columns';
  if (holdsCredentials(name)) return 'it looks like it holds credentials';
  if (`${schema}${name}`.includes('.')) return '"table" cannot name it, for the dot in its name. Serve a view of it';
  if (children.length > 0) return `no key is unique across the tables that inherit from it (${children.join(', ')})`;
  return undefined;
}

function columnFault({ readable }: FoundTable, column: ExistingColumn): string | undefined {
  if (!readable.includes(column.name)) return 'this role may not select it';
  return looksSecret(column) ? 'it looks like a secret' : undefined;
}
