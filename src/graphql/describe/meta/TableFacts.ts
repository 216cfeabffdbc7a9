import type { Session } from '../../../database/Session.js';
import { sameMembers, SystemCatalog, uniqueIndexOn } from '../../../database/SystemCatalog.js';
import type { Table } from '../../../model/model.js';
import type { FieldDoc, ModelDoc } from './metaTypes.js';

/** What only the database knows of the models. One statement reads it for them all. */
export class TableFacts {
  private constructor(private readonly catalog: SystemCatalog) {}

  static async read(session: Session, models: readonly ModelDoc[]): Promise<TableFacts> {
    const tables = models.flatMap(({ table }): Table | [] => table ?? []);
    return new TableFacts(await SystemCatalog.read(session, tables));
  }

  tablespace({ table }: ModelDoc): string | null {
    return (table && this.catalog.get(table)?.tablespace) ?? null;
  }

  isUnique({ model, columns, declaredUnique, name }: FieldDoc): boolean {
    const table = this.#existing(model);
    const names = columns.map((column) => column.name);
    const indexed = table !== undefined && names.length > 0 && uniqueIndexOn(table, names) !== undefined;
    return declaredUnique || indexed || model.uniqueSets.some((set) => sameMembers(set, [name]));
  }

  /** The sets of several fields: those that are declared, and those that the indexes of an existing table make. */
  together(model: ModelDoc, unique: boolean): (readonly string[])[] {
    const fieldOf = (column: string | null) =>
      model.members.find(({ columns }) => columns.some(({ name }) => name === column))?.name;
    const found = (this.#existing(model)?.indexes ?? [])
      .filter((index) => index.complete && index.unique === unique && (!index.primary || model.autoCreated))
      .map(({ columns }) => [...new Set(columns.map(fieldOf))])
      .filter((names) => names.every((name) => name !== undefined))
      .filter((names) => names.length > 1);
    const sets = [...(unique ? model.uniqueSets : model.indexSets), ...found];
    return [...new Map(sets.map((set) => [set.join(), set])).values()];
  }

  /** In the spelling of `@field(default:)`. An expression that has none there is given as SQL. */
  defaultOf({ model, columns: [column, second], declaredDefault, auto }: FieldDoc): unknown {
    if (declaredDefault !== undefined || auto || second) return declaredDefault;
    const stored = this.#existing(model)?.columns.find(({ name }) => name === column?.name);
    if (!stored?.default || stored.generated || /^NULL\b/.test(stored.default)) return undefined;
    if (/^(now\(\)|CURRENT_TIMESTAMP(\(\d\))?|CURRENT_DATE)$/.test(stored.default)) return '$now';
    const [, quoted, bare] = /^'((?:[^']|'')*)'::[^']+$|^(true|false|[\d.]+)$/.exec(stored.default) ?? [];
    const text = quoted?.replaceAll("''", "'") ?? bare;
    if (text === undefined) return stored.default;
    return /^(boolean|smallint|integer|real|double precision|jsonb?)$/.test(stored.type) ? parsed(text) : text;
  }

  #existing({ table, existingTable }: ModelDoc) {
    return table && existingTable ? this.catalog.get(table) : undefined;
  }
}

/** A float's default may be `NaN` or `Infinity`, which JSON lacks. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
