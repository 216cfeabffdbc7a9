import { BoundedCache } from '../../base/BoundedCache.js';
import { remember } from '../../base/maybePromise.js';

const token = new RegExp(
  [
    /("(?:[^"]|"")*"|[A-Za-z_][\w$]*(?![\w$']))/, // A name, which stays.
    /(--.*|\/\*[^]*?(?:\*\/|$))/, // A comment.
    /[eE]'(?:[^'\\]|\\[^]|'')*'?/,
    /[bBxXnN]?'(?:[^']|'')*'?/,
    /\$(?<tag>[A-Za-z_]\w*|)\$[^]*?(?:\$\k<tag>\$|$)/,
    /(?:\$|-\s*)?\.?\d[\w.]*(?:(?<=[eE])[+-]\d+)?/, // A number or a numbered parameter.
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

const REMEMBERED_STATEMENTS = 200;
const shapes = new BoundedCache<string>(REMEMBERED_STATEMENTS);

/** A statement with `?` for each value, and one for a list of any length. Its shape is all that is left of the data. */
export function withoutValues(sql: string): string {
  return remember(shapes, sql, () => shapeOf(sql));
}

function shapeOf(sql: string): string {
  return sql
    .replace(token, (_text, name?: string, comment?: string) => {
      if (comment !== undefined) return ' ';
      return name === undefined ? '?' : name;
    })
    .replace(/(?<!\b(?:is|is not|on) |["\w])(?:true|false)(?!["\w])/gi, '?')
    .replace(/\s+/g, ' ')
    .replace(/\?(?:, ?\?)+/g, '?')
    .replace(/(\(\?\))(?:, ?\1)+/g, '$1')
    .replace(/(when \([^()]*\) then \? )\1+/g, '$1')
    .trim();
}
