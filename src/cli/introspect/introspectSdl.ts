import { isObjectType } from 'graphql';
import type { Session } from '../../database/Session.js';
import { directiveTypeDefs } from '../../graphql/schema/ownDefinitions.js';
import { checkSchema } from '../../library/checkSchema.js';
import { NamePool, wordsOf } from './names.js';
import { readTables } from './readTables.js';
import { text, type Arguments, type EnumSketch, type FieldSketch, type Sketch } from './Sketch.js';
import { sketchFields } from './sketchFields.js';
import { labelOf, sketchTypes } from './sketchTypes.js';

/** The SDL of the tables and views in these schemas. It has no rules, so it is closed. */
export async function introspectSdl(session: Session, schemas: readonly string[]): Promise<string> {
  if (schemas.includes('grantline'))
    throw new Error('The schema "grantline" is Grantline\'s own, and is served already.');
  const tables = await readTables(session, schemas);
  const empty = schemas.find((schema) => !tables.some((table) => table.schema === schema));
  if (empty !== undefined)
    throw new Error(`There are no tables in a schema ${text(empty)}. Name another with --schema.`);

  const names = new NamePool(await grantlinesNames());
  const { sketches, leftOut } = await sketchTypes(session, tables, names);
  const { types, enums } = sketchFields(sketches, names);
  const head = [
    'Each type is closed to all but superusers until you give it @allow rules or grants.',
    'Secrets were told by their names alone, so read the fields before you open a type.',
    ...[...leftOut].map(([table, reason]) => `Left out ${labelOf(table)}: ${reason}.`),
  ];
  return `${[head.map(comment).join('\n'), ...enums.map(printEnum), ...types.map(printType)].join('\n\n')}\n`;
}

/** The types and root fields that every schema has, with accounts or without. */
async function grantlinesNames(): Promise<string[]> {
  const { schema } = await checkSchema({ typeDefs: directiveTypeDefs(), accounts: true });
  const roots = [schema.getQueryType(), schema.getMutationType()].filter(isObjectType);
  const fields = roots.flatMap((root) => Object.keys(root.getFields()).map((name) => `${root.name}.${name}`));
  return [...Object.keys(schema.getTypeMap()), ...fields, 'Subscription', 'Float'];
}

/** A name from the database must not end the comment. */
const comment = (note: string) => `# ${note.replaceAll(/\p{Cc}/gu, ' ')}`;
const described = (description: string | null | undefined) => (description ? [text(description)] : []);

function directive(name: string, options: Arguments): string {
  const given = Object.entries(options).flatMap(([option, value]) => (value ? `${option}: ${value}` : []));
  return given.length > 0 ? ` @${name}(${given.join(', ')})` : '';
}

function block(head: string, lines: readonly string[]): string {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), '}'].join('\n');
}

function printEnum({ name, values }: EnumSketch): string {
  return block(
    `enum ${name}`,
    values.map((it) => it.name + directive('storedAs', { value: it.name !== it.label && text(it.label) })),
  );
}

function printField({ name, type, description, options, note }: FieldSketch): string[] {
  return [
    ...(note ? [comment(note)] : []),
    ...described(description),
    `${name}: ${type}${directive('field', options)}`,
  ];
}

function printType({ table, name, key, columns, fields, notes }: Sketch): string {
  const needed = table.columns.find(
    (it) => !columns.includes(it) && !it.nullable && it.default === null && !it.identity && !it.triggered,
  );
  const limit = table.isView
    ? undefined
    : key.guess
      ? { operations: '[GET, LIST]', note: 'It is read-only, since no index keeps its key unique.' }
      : needed && {
          operations: '[GET, LIST, UPDATE, DELETE]',
          note: `It has no create, which would need ${text(needed.name)}.`,
        };
  const app = wordsOf(table.schema).join('_');
  const model = directive('model', {
    app: app !== 'public' && /^[a-z]/.test(app) && text(app),
    table: text(labelOf(table)),
    managed: 'false',
    operations: limit?.operations,
    objectGrants: table.partitioned && 'false',
  });
  const partitions =
    'It takes no grants on single objects, whose foreign key would stand in the way of dropping a partition.';
  return [
    ...[...notes, limit?.note ?? [], table.partitioned ? partitions : []].flat().map(comment),
    ...described(table.comment),
    block(`type ${name}${model}`, fields.flatMap(printField)),
  ].join('\n');
}
