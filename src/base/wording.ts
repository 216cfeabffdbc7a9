import { distance } from 'fastest-levenshtein';
import pluralize from 'pluralize';

function words(name: string): string[] {
  return name
    .replace(/([a-z0-9])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]+)([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .split(/[\s_]+/)
    .filter(Boolean);
}

export function snakeCase(name: string): string {
  return (/^_*/.exec(name)?.[0] ?? '') + words(name).join('_');
}

export function verboseName(name: string): string {
  return words(name).join(' ');
}

/** `BlogPost` gives `blogPost`, and `URLAlias` gives `urlAlias`. */
export function lowerFirst(name: string): string {
  return name.replace(/^[A-Z]+(?=[A-Z][a-z]|$|\d)|^[A-Z]/, (start) => start.toLowerCase());
}

export function upperFirst(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Inflects the last word only, so that `SalesPerson` gives `SalesPeople`. */
export function plural(name: string): string {
  return name.replace(/[A-Z]?[a-z]+$|[A-Z0-9]+$/, (last) => (/[a-z]/.test(last) ? pluralize(last) : `${last}s`));
}

export function listOf(items: readonly string[], conjunction: 'and' | 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** A sentence to append to a message: the nearest name or, failing that, a few of the valid ones. */
export function didYouMean(input: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  const wanted = input.slice(0, 100).toLowerCase();
  const [nearest] = names
    .map((name) => ({ name, cost: distance(wanted, name.toLowerCase()) }))
    .filter(({ cost }) => cost <= Math.floor(wanted.length * 0.4) + 1)
    .toSorted((a, b) => a.cost - b.cost);
  if (nearest) return ` Did you mean "${nearest.name}"?`;
  if (names.length === 0 || names.length > 12) return '';
  const options = names.map((name) => `"${name}"`);
  return ` Expected ${listOf(options, 'or')}.`;
}
