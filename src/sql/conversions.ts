import { isTextVector, type Column } from '../model/model.js';
import { bareType } from '../model/values.js';
import { literal, sql, type Sql } from './template.js';

// PostgreSQL cannot make a `tsvector` of every text, nor `jsonb` of every `json`. These forms take any stored value.

/** A `tsvector` holds a megabyte, and the words of a text take up to four times its bytes. */
const WHOLE_BYTES = 100_000;
/** In characters. Each takes up to eight bytes of a `tsvector`, since a compound counts both whole and in parts. */
const PIECE = 90_000;
/** More than the longest word that PostgreSQL takes, and what is trimmed from two pieces. */
const OVERLAP = 3000;
const CUT_WORD = literal(String.raw`^\S{0,255}`);
const QUOTED_WORD = literal(`'(?:[^']|'')+'`);

export function textSql({ kind }: Column, subject: string): string {
  return kind === 'text' ? subject : `${subject}::text`;
}

/** What `search` looks in, and so what its index must hold. */
export function searchedSql(column: Column, subject: string): string {
  return isTextVector(column) ? subject : `to_tsvector(${languageSql(column)}, ${textSql(column, subject)})`;
}

/** A long text stands for its first piece, with those words of the search that any piece has. */
export function searchSql(column: Column, subject: string, words: Sql): Sql {
  const [language, text] = [languageSql(column), textSql(column, subject)];
  const query = sql`websearch_to_tsquery(${language}, ${words})`;
  const whole = searchedSql(column, subject);
  if (isTextVector(column) || column.conversionIndexed) return sql`${whole} @@ ${query}`;
  const trimmed = (piece: string) => `reverse(regexp_replace(${piece}, ${CUT_WORD}, ''))`;
  const pieces = `select start, to_tsvector(${language}, ${trimmed(trimmed(`substr(padded, start, ${PIECE + OVERLAP})`))}) as words
    from concat(' ', ${text} collate "C", ' ') padded, generate_series(1, length(padded), ${PIECE}) start`;
  const inPieces = sql`with pieces as materialized (${pieces})
    select (select words from pieces where start = 1) || coalesce(string_agg(word[1], ' '), '')::tsvector
    from regexp_matches(${query}::text, ${QUOTED_WORD}, 'g') sought(word)
    where exists (select from pieces where words @@ word[1]::tsquery)`;
  return sql`case when octet_length(${text}) > ${WHOLE_BYTES} then (${inPieces}) else ${whole} end @@ ${query}`;
}

/** Always named, since the default is a setting of the host. */
function languageSql({ language = 'simple' }: Column): string {
  return literal(language, 'regconfig');
}

const MAY_NOT_FIT = literal(String.raw`\\u(0000|[dD])|[0-9][eE][+-]?[0-9]{4}|[0-9]{255}`);
const NO_CHARACTER = literal(String.raw`\\u0000|\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..`);
/** Passes over strings. What it keeps of a number is still more than any operand has. */
const LONG_NUMBER = literal(
  String.raw`("(?:[^"\\]|\\.)*")|([eE][+-]?)0*([1-9][0-9]{0,3}|0)[0-9]*|([0-9]{200}[0-9]{200})[0-9]+`,
);

/** In a `json` column, an escape that is no character reads as U+FFFD, and a number beyond `numeric` is cut short. */
export function jsonbSql(column: Column, subject: Sql): Sql {
  if (bareType(column.type).toLowerCase() === 'jsonb' || column.conversionIndexed) return sql`${subject}::jsonb`;
  // After this, each backslash starts an escape.
  const plain = sql`replace(${subject}::text, ${literal('\\\\')}, ${literal('\\u005c')})`;
  const characters = sql`regexp_replace(${plain}, ${NO_CHARACTER}, ${literal('\\\\ufffd')}, 'gi')`;
  const numbers = sql`regexp_replace(${characters}, ${LONG_NUMBER}, ${literal('\\1\\2\\3\\4')}, 'g')`;
  return sql`(case when ${subject}::text ~ ${MAY_NOT_FIT} then ${numbers} else ${subject}::text end)::jsonb`;
}
