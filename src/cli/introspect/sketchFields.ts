import { remember } from '../../base/maybePromise.js';
import { snakeCase } from '../../base/wording.js';
import { sameMembers, storedColumn, uniqueIndexOn, type ExistingColumn } from '../../database/SystemCatalog.js';
import { typeFor } from '../../orm/declarations/scalarTypes.js';
import { enumValueName, fieldName, NamePool, pluralOf, typeName, wordsOf } from './names.js';
import type { FoundTable } from './readTables.js';
import { text, type EnumSketch, type Sketch } from './Sketch.js';
import { labelOf } from './sketchTypes.js';

/** A foreign key between two types. */
interface Link {
  readonly from: Sketch;
  readonly to: Sketch;
  /** In the order of the target's key, where it refers to that. */
  readonly columns: readonly string[];
  readonly words: readonly string[];
  readonly key: FoundTable['foreignKeys'][number];
}

const withConnection = (name: string) => [name, `${name}Connection`];

/** Gives the types their fields. Returns the enums that those use, and the types that are not mere join tables. */
export function sketchFields(all: readonly Sketch[], typeNames: NamePool): { types: Sketch[]; enums: EnumSketch[] } {
  const enums = new Map<string, EnumSketch>();
  const links = new Map(all.map((sketch) => [sketch, linksOf(sketch, all)]));
  const isReferred = (sketch: Sketch) => [...links.values()].flat().some(({ to }) => to === sketch);
  // One that needs a type gets no list beside it, which would be a way round that type's rules.
  const joins = new Map(
    all.flatMap((sketch) => {
      const ends = joinedBy(sketch, links.get(sketch) ?? []);
      return ends && !isReferred(sketch) && !holdsMore(sketch, ends) ? [[sketch, ends] as const] : [];
    }),
  );
  const types = all.filter((sketch) => !joins.has(sketch));

  function scalarType(column: ExistingColumn): string {
    const stored = storedColumn(column);
    const { labels, base } = column;
    if (!labels) return typeFor({ ...stored, array: false });
    return remember(enums, base.name, () => {
      const words = wordsOf(base.name.slice(base.name.indexOf('.') + 1));
      const pool = new NamePool();
      const values = labels.map((label) => ({
        name: pool.take([enumValueName(label), `${enumValueName(label)}_`]),
        label,
      }));
      return { name: typeNames.take([typeName(words), typeName([...words, 'value'])]), values };
    }).name;
  }

  // Columns have the first choice of names.
  const owning = types.flatMap((sketch) => addColumns(sketch, links.get(sketch) ?? [], scalarType));
  for (const { link, name } of owning) addInverse(link, name, links.get(link.from) ?? []);
  for (const [join, ends] of joins) addManyToMany(join, ends);
  return { types, enums: [...enums.values()] };
}

/** A column can be written by one relation only, and be a part of the key only with all of that relation. */
function linksOf(from: Sketch, all: readonly Sketch[]): Link[] {
  const links: Link[] = [];
  for (const key of from.table.foreignKeys.toSorted((a, b) => a.columns.length - b.columns.length)) {
    const to = all.find(({ table }) => table.oid === key.targetOid);
    const inKey = key.columns.filter((name) => from.key.columns.includes(name));
    const isServed = (sketch: Sketch) => (name: string) => sketch.columns.some((column) => column.name === name);
    const skip = (reason: string) => from.notes.push(`No relation for (${key.columns.join(', ')}): ${reason}.`);
    // Grantline follows the whole foreign key from the columns that are the relation's own.
    const isShared = (name: string) =>
      links.some(({ columns }) => columns.includes(name)) ||
      (inKey.includes(name) && inKey.length < key.columns.length);
    const own = key.columns.filter((name) => !isShared(name));
    if (!to) skip('its table is not in this schema');
    else if (!key.columns.every(isServed(from)) || !key.targetColumns.every(isServed(to))) skip('a column is left out');
    else if (own.some((name) => /,|^\s|\s$/.test(name))) skip('"column" cannot name it');
    else if (own.length === 0) skip('other fields hold its columns');
    else if (inKey.length === key.columns.length && leadsBack(to, from, all)) skip('its key would lead back to itself');
    else {
      const position = (name: string) => to.key.columns.indexOf(key.targetColumns[key.columns.indexOf(name)] ?? '');
      const columns = key.columns.toSorted((a, b) => position(a) - position(b));
      const named =
        own.length === 1
          ? wordsOf(own[0] ?? '').filter((word, at, { length }) => word !== 'id' || at < length - 1)
          : [];
      links.push({
        from,
        to,
        columns: own.length < columns.length ? own : columns,
        words: named.length > 0 ? named : to.words,
        key,
      });
    }
  }
  return links;
}

function leadsBack(start: Sketch, goal: Sketch, all: readonly Sketch[]): boolean {
  const reached = new Set([start]);
  for (const { table, key } of reached) {
    const inKey = table.foreignKeys.filter(({ columns }) => columns.every((name) => key.columns.includes(name)));
    for (const next of all) if (inKey.some(({ targetOid }) => targetOid === next.table.oid)) reached.add(next);
  }
  return reached.has(goal);
}

/** The two ends of a table whose rows are each one pair. */
function joinedBy({ table }: Sketch, links: readonly Link[]): readonly [Link, Link] | undefined {
  const [one, other, third] = links;
  if (!one || !other || third || links.some(({ columns, key }) => columns.length < key.columns.length))
    return undefined;
  const pair = [...one.columns, ...other.columns];
  return uniqueIndexOn(table, pair) ||
    sameMembers(
      table.columns.map(({ name }) => name),
      pair,
    )
    ? [one, other]
    : undefined;
}

/** Whether a join table has data of its own. A number or a time that the database fills in does not count. */
function holdsMore({ table, key }: Sketch, links: readonly Link[]): boolean {
  return table.columns.some((column) => {
    const isFilled = column.identity || column.default !== null;
    const isBookkeeping = key.columns.includes(column.name) || storedColumn(column).kind.startsWith('timestamp');
    return !links.some(({ columns }) => columns.includes(column.name)) && !(isFilled && isBookkeeping);
  });
}

function addColumns(sketch: Sketch, links: readonly Link[], scalarType: (column: ExistingColumn) => string) {
  const { columns, key, fields, fieldNames } = sketch;
  const owning: { link: Link; name: string }[] = [];
  // The fields of a key go in the order of its index, which is that of an id's parts.
  const place = ({ name }: ExistingColumn) =>
    key.columns.includes(name) ? key.columns.indexOf(name) : key.columns.length;
  for (const column of columns.toSorted((a, b) => place(a) - place(b))) {
    const link = links.find((candidate) => candidate.columns.includes(column.name));
    if (owning.some((done) => done.link === link)) continue;
    const primary = key.columns.includes(column.name);
    const required =
      primary || columns.every((it) => !it.nullable || !(link?.columns ?? [column.name]).includes(it.name));
    const mark = required ? '!' : '';
    const description = column.comment;
    if (link) {
      const name = fieldNames.take([fieldName(link.words), fieldName([...link.words, 'object'])]);
      const isUsual = link.to.key.columns.length === 1 && link.columns.join() === `${snakeCase(name)}_id`;
      const options = { column: !isUsual && text(link.columns.join(', ')), primary: primary && 'true' };
      const note = link.key.ofPartition ? 'A guess, from the foreign key of a partition.' : undefined;
      fields.push({ name, type: link.to.name + mark, description, options, note });
      owning.push({ link, name });
      continue;
    }
    const words = wordsOf(column.name);
    const name = fieldNames.take([fieldName(words), fieldName([...words, 'value'])]);
    const item = scalarType(column);
    const isList = storedColumn(column).array;
    const options = { column: snakeCase(name) !== column.name && text(column.name), primary: primary && 'true' };
    fields.push({ name, type: (isList ? `[${item}]` : item) + mark, description, options });
  }
  return owning;
}

function addInverse({ from, to, columns, words }: Link, owner: string, siblings: readonly Link[]): void {
  const isOne = uniqueIndexOn(from.table, columns) !== undefined;
  const plain = isOne ? from.words : pluralOf(from.words);
  const isClear =
    from !== to && (words.join() === to.words.join() || siblings.filter((it) => it.to === to).length === 1);
  const wishes = [...(isClear ? [plain] : []), [...plain, 'by', ...words]].map(fieldName);
  const name = to.fieldNames.take(wishes, withConnection);
  to.fields.push({ name, type: isOne ? from.name : `[${from.name}!]!`, options: { inverseOf: text(owner) } });
}

function addManyToMany(join: Sketch, [near, far]: readonly [Link, Link]): void {
  const nameAt = (holder: Sketch, other: Link) => {
    const plain = pluralOf(other.words);
    return holder.fieldNames.take([plain, [...plain, 'by', ...join.words]].map(fieldName), withConnection);
  };
  const name = nameAt(near.to, far);
  const throughColumns = `[${[...near.columns, ...far.columns].map(text).join(', ')}]`;
  near.to.fields.push({
    name,
    type: `[${far.to.name}!]!`,
    description: join.table.comment,
    options: { through: text(labelOf(join.table)), throughColumns },
  });
  far.to.fields.push({ name: nameAt(far.to, near), type: `[${near.to.name}!]!`, options: { inverseOf: text(name) } });
}
