import { RE2JS } from 're2js';
import { remember } from '../base/maybePromise.js';
import type { Field, FieldRules } from './model.js';

export const writeKinds = ['CREATE', 'UPDATE'] as const;
export type WriteKind = (typeof writeKinds)[number];

// The form of HTML's e-mail inputs, with a dot in the domain.
const LABEL = '[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?';
const EMAIL = `^[A-Za-z0-9.!#$%&'*+/=?^_\`{|}~-]+@${LABEL}(?:\\.${LABEL})+$`;

const patterns = new Map<string, RE2JS>();

/** What `@field` asks of written values. A proxy's objects are those of the model that it stands for. */
export function fieldRulesOf(field: Field): FieldRules {
  const original = field.model.proxyFor?.fields.get(field.name);
  return original ? { ...fieldRulesOf(original), ...field.rules } : (field.rules ?? {});
}

export function valueRulesOf(field: Field): Omit<FieldRules, 'editable' | 'onUpdate'> {
  const { min, max, minLength, pattern, format } = fieldRulesOf(field);
  return { min, max, minLength, pattern, format };
}

export function editableOf(field: Field): NonNullable<FieldRules['editable']> {
  const { editable, onUpdate } = fieldRulesOf(field);
  return editable ?? (onUpdate === undefined ? 'ALWAYS' : 'NEVER');
}

export function isEditable(field: Field, kind: WriteKind): boolean {
  const editable = editableOf(field);
  return editable === 'ALWAYS' || (editable === 'ON_CREATE' && kind === 'CREATE');
}

/** RE2 takes linear time, so no pattern can hang the server. Throws for one that it cannot express. */
export function compilePattern(pattern: string): RE2JS {
  return remember(patterns, pattern, () => RE2JS.compile(RE2JS.translateRegExp(pattern)));
}

/** The rules that a value breaks, given as its canonical text. Each completes "Post.title …". */
export function* breachesOf(rules: FieldRules, text: string): Generator<string> {
  const { min, max, minLength, pattern, format } = rules;
  if (min !== undefined && compareDecimals(text, min) < 0) yield `must be at least ${min}`;
  if (max !== undefined && compareDecimals(text, max) > 0) yield `must be at most ${max}`;
  const length = minLength === undefined ? 0 : characterCount(text);
  if (length < (minLength ?? 0)) yield `must have at least ${minLength} characters, but has ${length}`;
  if (pattern !== undefined && !compilePattern(pattern).test(text)) yield `must match the pattern ${pattern}`;
  if (format === 'EMAIL' && !(text.length <= 254 && compilePattern(EMAIL).test(text))) yield 'must be an email address';
  if (format === 'URL' && !isWebAddress(text)) yield 'must be an http or https URL';
}

/** In code points, as PostgreSQL counts. */
export function characterCount(text: string): number {
  return text.length - (text.match(/[\uDC00-\uDFFF]/g)?.length ?? 0);
}

/** The parser would drop spaces and control characters, and add missing slashes, but the text is stored as it is. */
function isWebAddress(text: string): boolean {
  return /^https?:\/\/[^/\\]/i.test(text) && !/[\s\p{Cc}]/u.test(text) && URL.canParse(text);
}

/** Exact, where a JavaScript number would round. */
export function compareDecimals(left: string, right: string): number {
  const [a, b] = [scaled(left), scaled(right)];
  const least = Math.min(a.exponent, b.exponent);
  const difference = a.digits * 10n ** BigInt(a.exponent - least) - b.digits * 10n ** BigInt(b.exponent - least);
  return Math.sign(Number(difference));
}

function scaled(text: string): { digits: bigint; exponent: number } {
  const [mantissa = '', exponent = '0'] = text.toLowerCase().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(`${whole}${fraction}`), exponent: Number(exponent) - fraction.length };
}
