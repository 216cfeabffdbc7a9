/**
 * A piece of SQL. A plain string is SQL text, such as a quoted name, and never a value: values go through `param`,
 * or through `literal` where they come from the schema.
 */
export type Sql = string | Fragment;

/** SQL that holds values. Only `compile` turns it into text. */
export abstract class Fragment {
  abstract print(placeholder: Placeholder, text: (sql: string) => string): string;

  toString(): never {
    throw new Error('SQL with values was used as text. Compose it with the sql tag or with join.');
  }
}

type Placeholder = (value: Value) => string;

class Value extends Fragment {
  constructor(
    readonly text: string,
    readonly type: string,
    readonly inline: boolean,
  ) {
    super();
  }

  print(placeholder: Placeholder, text: (sql: string) => string): string {
    return `${placeholder(this)}::${text(this.type)}`;
  }
}

class Sequence extends Fragment {
  constructor(private readonly parts: readonly Sql[]) {
    super();
  }

  print(placeholder: Placeholder, text: (sql: string) => string): string {
    let printed = '';
    for (const part of this.parts) printed += typeof part === 'string' ? text(part) : part.print(placeholder, text);
    return printed;
  }
}

/** Composes SQL. Like `join`, it gives plain text where no part holds a value. */
export function sql(texts: TemplateStringsArray, ...parts: readonly (Sql | number)[]): Sql {
  const sequence: Sql[] = [];
  let text = texts[0] as string;
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (typeof part === 'object') {
      sequence.push(text, part);
      text = texts[index + 1] as string;
    } else text += `${part}${texts[index + 1]}`;
  }
  if (sequence.length === 0) return text;
  sequence.push(text);
  return new Sequence(sequence);
}

export function join(parts: readonly Sql[], separator = ', '): Sql {
  if (parts.every((part) => typeof part === 'string')) return parts.join(separator);
  const sequence: Sql[] = [];
  for (const part of parts) sequence.push(sequence.length === 0 ? '' : separator, part);
  return new Sequence(sequence);
}

/** A value that travels beside the statement: anything from a viewer, a client, code or a stored row. */
export function param(value: string | number | null | undefined, type = 'text'): Sql {
  return value === null || value === undefined ? `null::${type}` : new Value(withoutNul(String(value)), type, false);
}

/** A value from the schema. It is written into the statement, so that a plan for all viewers can use it. */
export function literal(value: string, type = 'text'): Sql {
  return new Value(value, type, true);
}

export function arrayParam(values: readonly (string | null)[], type = 'text'): Sql {
  return param(arrayText(values), `${type}[]`);
}

export function arrayText(values: readonly (string | null)[]): string {
  const items = values.map((value) => (value === null ? 'NULL' : `"${value.replaceAll(/["\\]/g, '\\$&')}"`));
  return `{${items.join(',')}}`;
}

export function ident(name: string): string {
  return `"${withoutNul(name).replaceAll('"', '""')}"`;
}

/** A string constant. It means the same whatever `standard_conforming_strings` is. */
export function stringConstant(text: string): string {
  return `E'${withoutNul(text).replaceAll(/['\\]/g, '$&$&')}'`;
}

/** On the wire, a NUL would end the statement early. */
function withoutNul(text: string): string {
  if (text.includes('\0')) throw new Error('SQL cannot hold a NUL character.');
  return text;
}

export interface Compiled {
  readonly text: string;
  readonly values: string[];
}

/** Equal values share a parameter, so that PostgreSQL knows two expressions with them to be the same. */
export function compile(statement: Sql): Compiled {
  const values: string[] = [];
  const names = new Map<string, string>();
  const placeholder = ({ text, type, inline }: Value) => {
    if (inline) return stringConstant(text);
    const key = `${type}\0${text}`;
    let name = names.get(key);
    if (!name) names.set(key, (name = `$${values.push(text)}`));
    return name;
  };
  return { text: typeof statement === 'string' ? statement : statement.print(placeholder, (text) => text), values };
}

/** For MikroORM's `raw`, which takes a question mark for each value and writes them all into the statement. */
export function compileForOrm(statement: Sql): Compiled {
  const values: string[] = [];
  const placeholder = ({ text }: Value) => (values.push(withoutNul(text)), '?');
  return { text: new Sequence([statement]).print(placeholder, (text) => text.replaceAll('?', '\\?')), values };
}
