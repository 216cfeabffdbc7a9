import { remember } from '../base/maybePromise.js';

/**
 * A piece of SQL. A plain string is SQL text, such as a quoted name, and never a value: values go through `param`,
 * or through `literal` where they come from the schema.
 */
export type Sql = string | Fragment;

interface Parameter {
  readonly value: string;
  readonly type: string;
}

/** SQL that holds parameters. Only `compile` turns it into text. */
export class Fragment {
  /** One text stands before each parameter, and one after the last. */
  constructor(
    readonly texts: readonly string[],
    readonly parameters: readonly Parameter[],
  ) {}

  toString(): never {
    throw new Error('SQL with parameters was used as text. Compose it with the sql tag or with join.');
  }
}

/** Puts `between(index)` before each part, and after the last. The result is plain text where it can be. */
function compose(parts: readonly (Sql | number)[], between: (index: number) => string): Sql {
  const texts: string[] = [];
  const parameters: Parameter[] = [];
  let text = between(0);
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (typeof part === 'object') {
      text += part.texts[0];
      for (let at = 0; at < part.parameters.length; at++) {
        texts.push(text);
        parameters.push(part.parameters[at] as Parameter);
        text = part.texts[at + 1] as string;
      }
    } else text += part;
    text += between(index + 1);
  }
  if (parameters.length === 0) return text;
  texts.push(text);
  return new Fragment(texts, parameters);
}

export function sql(texts: TemplateStringsArray, ...parts: readonly (Sql | number)[]): Sql {
  return compose(parts, (index) => texts[index] as string);
}

export function join(parts: readonly Sql[], separator = ', '): Sql {
  return compose(parts, (index) => (index === 0 || index === parts.length ? '' : separator));
}

export function lengthOf(statement: Sql): number {
  return typeof statement === 'string' ? statement.length : statement.texts.reduce((sum, text) => sum + text.length, 0);
}

/** A value that travels beside the statement: anything from a viewer, a client, code or a stored row. */
export function param(value: string | number | null | undefined, type = 'text'): Sql {
  if (value === null || value === undefined) return `null::${type}`;
  return new Fragment(['', `::${type}`], [{ value: withoutNul(String(value)), type }]);
}

/** A value from the schema. It is written into the statement, so that a plan for all viewers can use it. */
export function literal(value: string, type = 'text'): string {
  return `${stringConstant(value)}::${type}`;
}

export function arrayParam(values: readonly (string | null)[], type = 'text'): Sql {
  return param(arrayText(values), `${type}[]`);
}

export function arrayText(values: readonly (string | null)[], delimiter = ','): string {
  // Few values need escaping, and a search takes a fraction of the time of a replacement.
  const escaped = (value: string) => (/["\\]/.test(value) ? value.replaceAll(/["\\]/g, '\\$&') : value);
  const items = values.map((value) => (value === null ? 'NULL' : `"${escaped(value)}"`));
  return `{${items.join(delimiter)}}`;
}

export function ident(name: string): string {
  return `"${withoutNul(name).replaceAll('"', '""')}"`;
}

/** A string constant. It means the same whatever `standard_conforming_strings` is. */
export function stringConstant(text: string): string {
  return `E'${withoutNul(text).replaceAll(/['\\]/g, '$&$&')}'`;
}

/** On the wire, a NUL would end the statement early. */
export function withoutNul(text: string): string {
  if (text.includes('\0')) throw new Error('SQL cannot hold a NUL character.');
  return text;
}

export interface Compiled {
  readonly text: string;
  readonly values: string[];
}

/** Equal values share a parameter, so that PostgreSQL knows two expressions with them to be the same. */
export function compile(statement: Sql): Compiled {
  if (typeof statement === 'string') return { text: statement, values: [] };
  const values: string[] = [];
  const numbers = new Map<string, Map<string, number>>();
  let text = statement.texts[0] as string;
  statement.parameters.forEach(({ value, type }, index) => {
    const ofType = remember(numbers, type, () => new Map<string, number>());
    text += `$${remember(ofType, value, () => values.push(value))}${statement.texts[index + 1]}`;
  });
  return { text, values };
}

/** For MikroORM's `raw`, which takes a question mark for each value. */
export function compileForOrm(statement: Sql): Compiled {
  const { texts, parameters } = typeof statement === 'string' ? new Fragment([statement], []) : statement;
  return {
    text: texts.map((text) => text.replaceAll('?', '\\?')).join('?'),
    values: parameters.map(({ value }) => value),
  };
}
