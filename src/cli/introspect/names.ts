import pluralize from 'pluralize';
import { snakeCase, upperFirst } from '../../base/wording.js';

/** The words of a name in the database, in the letters that GraphQL allows. */
export function wordsOf(name: string): string[] {
  const plain = name
    .replaceAll('ß', 'ss')
    .normalize('NFKD')
    .replaceAll(/\p{Mark}/gu, '')
    .replaceAll(/[^A-Za-z\d]+/g, ' ');
  return snakeCase(plain).split('_').filter(Boolean);
}

function startingWithLetter(words: readonly string[], fallback: string): readonly string[] {
  return /^[a-z]/.test(words[0] ?? '') ? words : [fallback, ...words];
}

export function typeName(words: readonly string[]): string {
  return startingWithLetter(words, 'table').map(upperFirst).join('');
}

export function fieldName(words: readonly string[]): string {
  const [first, ...rest] = startingWithLetter(words, 'field');
  return first + rest.map(upperFirst).join('');
}

/** A label that GraphQL allows stays as it is. */
export function enumValueName(label: string): string {
  const isAllowed = /^(?!__|(true|false|null)$)[A-Za-z_]\w*$/.test(label);
  return isAllowed ? label : startingWithLetter(wordsOf(label), 'value').join('_').toUpperCase();
}

const withLast = (words: readonly string[], inflect: (word: string) => string) =>
  words.map((word, index) => (index === words.length - 1 ? inflect(word) || word : word));

export const singularOf = (words: readonly string[]) => withLast(words, pluralize.singular);
export const pluralOf = (words: readonly string[]) => withLast(words, pluralize.plural);

/** Hands out names that differ from each other, in any letter case. */
export class NamePool {
  readonly #taken: Set<string>;

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set([...reserved].map((name) => name.toLowerCase()));
  }

  /** The first wish that is free, or else the last with a number. `claims` gives all names that a choice brings along. */
  take(wishes: readonly string[], claims = (name: string) => [name]): string {
    for (let attempt = 0; ; attempt++) {
      const name = wishes[attempt] ?? `${wishes.at(-1)}${attempt - wishes.length + 2}`;
      const claimed = claims(name).map((each) => each.toLowerCase());
      if (claimed.some((each) => this.#taken.has(each))) continue;
      for (const each of claimed) this.#taken.add(each);
      return name;
    }
  }
}
