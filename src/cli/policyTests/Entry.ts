import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { GrantlineError, quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import { toClientError } from '../../database/databaseErrors.js';
import { readText } from '../readText.js';

/** A fault of the test file, as opposed to an expectation that does not hold. Its message starts with `file:line`. */
export class Mistake extends Error {}

interface Place {
  file: string;
  text: string;
  lines: LineCounter;
  /** Absent behind an alias or a merge key, where the line stays that of the alias. */
  node: unknown;
  line: number;
}

function mistakeAt({ file, text, line }: Pick<Place, 'file' | 'text' | 'line'>, message: string): Mistake {
  // It comes with text copied from a web page, and no editor shows it.
  const unseen = text.split('\n')[line - 1]?.includes('\u00A0') ? ' This line has a no-break space.' : '';
  return new Mistake(`${file}:${line}: ${message}${unseen}`);
}

/** A value of a YAML file that knows its line, so that every complaint about it can name the place. */
export class Entry {
  private constructor(
    readonly value: unknown,
    private readonly place: Place,
  ) {}

  static read(file: string): Entry {
    const lines = new LineCounter();
    const text = readText(file);
    const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false });
    const [error] = [...document.errors, ...document.warnings];
    if (error) {
      const message = error.code === 'MULTIPLE_DOCS' ? 'Write one document to a file, without "---"' : error.message;
      // After an empty value, the parser places a repeated key at the end of the line before.
      const blank = error.code === 'DUPLICATE_KEY' ? text.slice(error.pos[0]).search(/\S|$/) : 0;
      throw mistakeAt({ file, text, line: lines.linePos(error.pos[0] + blank).line }, `${message}.`);
    }
    visit(document, {
      // `007`, `1.10` and a 64-bit id would each lose digits as a number.
      Scalar(_key, node) {
        if (typeof node.value !== 'number') return;
        if (String(node.value) !== node.source || Math.abs(node.value) > Number.MAX_SAFE_INTEGER)
          node.value = node.source;
      },
      Alias(_key, node) {
        if (node.resolve(document)) return;
        const { line } = lines.linePos(node.range?.[0] ?? 0);
        throw new Mistake(`${file}:${line}: No anchor is named "${node.source}". Quote a text that starts with "*".`);
      },
    });
    try {
      return new Entry(document.toJS({ mapAsMap: true }), { file, text, lines, node: document.contents, line: 1 });
    } catch (cause) {
      throw new Mistake(`${file}: ${(cause as Error).message}.`, { cause });
    }
  }

  get source(): string {
    return `${this.place.file}:${this.place.line}`;
  }

  mistake(message: string): Mistake {
    return mistakeAt(this.place, message);
  }

  /** A mapping's entries in the file's order. An empty value counts as an empty mapping. */
  entries(): [name: string, value: Entry][] {
    if (this.value === null) return [];
    if (!(this.value instanceof Map)) throw this.mistake(`Expected "name: value" pairs, but found ${this.#shown()}.`);
    const pairs = isMap(this.place.node) ? this.place.node.items : [];
    return [...this.value].map(([name, value]) => {
      const pair = pairs.find(({ key }) => isScalar(key) && key.value === name);
      return [this.#child(name, pair?.key).text(), this.#child(value, pair?.value, pair?.key)];
    });
  }

  /** A mapping with no other keys than these. */
  fields<Name extends string>(...names: Name[]): Partial<Record<Name, Entry>> {
    const entries = this.entries();
    for (const [name, entry] of entries) {
      if (!names.includes(name as Name)) throw entry.mistake(`Unknown key ${quoted(name)}.${didYouMean(name, names)}`);
    }
    return Object.fromEntries(entries) as Partial<Record<Name, Entry>>;
  }

  /** A list's items. A single value counts as a list of one, but an empty one is more likely unfinished than meant. */
  items(): Entry[] {
    if (this.value === null) throw this.mistake('Expected a value or a list. Write [] for none.');
    if (!Array.isArray(this.value)) return [this];
    const nodes = isSeq(this.place.node) ? this.place.node.items : [];
    return this.value.map((item, index) => this.#child(item, nodes[index]));
  }

  text(): string {
    if (typeof this.value === 'string' || typeof this.value === 'number') return String(this.value);
    throw this.mistake(`Expected a name or a text, but found ${this.#shown()}.`);
  }

  flag(): boolean {
    if (typeof this.value === 'boolean') return this.value;
    throw this.mistake(`Expected true or false, but found ${this.#shown()}.`);
  }

  json(): unknown {
    if (this.value instanceof Map) return Object.fromEntries(this.entries().map(([key, item]) => [key, item.json()]));
    return Array.isArray(this.value) ? this.items().map((item) => item.json()) : this.value;
  }

  /** Lays a refusal by Grantline or the database at this entry, or at the field of it that the refusal names. */
  async blame<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const refusal = toClientError(error);
      if (!refusal) throw error;
      const fields = this.value instanceof Map ? this.entries() : [];
      const [, entry = this] = fields.find(([name]) => name === refusal.extensions.field) ?? [];
      throw entry.mistake(error instanceof GrantlineError ? error.message : (error as Error).message);
    }
  }

  #child(value: unknown, node: unknown, start = node): Entry {
    const line = isNode(start) && start.range ? this.place.lines.linePos(start.range[0]).line : this.place.line;
    return new Entry(value, { ...this.place, node, line });
  }

  #shown(): string {
    if (this.value === null) return 'nothing';
    return this.value instanceof Map ? 'a mapping' : Array.isArray(this.value) ? 'a list' : quoted(this.value);
  }
}
