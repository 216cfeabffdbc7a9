import type { FormInput } from './defineInput.js';
import { toLocalTime } from './localTime.js';
import { parseJson } from './parseJson.js';
import { parseScalar } from './parseScalar.js';

/** What a control holds while it is edited: text, or the entries of a list. */
export type Draft = string | string[];

/** Stands for a null in a stored list. No stored text can hold it. */
export const nullEntry = '\0';

const plainTypes = ['ID', 'String', 'Int', 'Float', 'Boolean', 'Date', 'DateTime', 'Decimal', 'BigInt', 'UUID'];

/** JSON, nested inputs, lists of lists and a schema's own scalars are typed as JSON. */
export function isJson({ type, typeName, choices, relatedModel }: FormInput): boolean {
  return type.startsWith('[[') || !(choices || relatedModel || plainTypes.includes(typeName));
}

export function isPassword({ name, typeName, list }: FormInput): boolean {
  return typeName === 'String' && !list && /password$/i.test(name);
}

const noRules = { min: null, max: null, minLength: null, pattern: null, format: null };

/** One entry of a list. The list's own label states the rules. */
export function entryOf(input: FormInput): FormInput {
  const blank = input.typeName === 'String';
  return { ...input, list: false, required: false, nullable: false, blank, long: false, description: null, ...noRules };
}

export function toDraft(input: FormInput, value: unknown): Draft {
  const absent = value === null || value === undefined;
  if (isJson(input)) return absent ? '' : JSON.stringify(value, null, 2);
  if (input.list) {
    const entries: unknown[] = Array.isArray(value) ? value : [];
    return entries.map((entry) => (entry === null ? nullEntry : String(toDraft(entryOf(input), entry))));
  }
  if (absent) return input.typeName === 'Boolean' && !input.nullable ? 'false' : '';
  return input.typeName === 'DateTime' ? toLocalTime(String(value)) : String(value);
}

/** Throws an error whose message belongs beside the control. */
export function fromDraft(input: FormInput, draft: Draft): unknown {
  if (draft.length === 0 && !input.blank) throw new Error('This is required.');
  if (Array.isArray(draft)) return draft.map((entry, index) => fromEntry(input, entry, index));
  if (draft === '') {
    if (input.nullable) return null;
    if (input.typeName === 'String') return '';
    throw new Error('This is required.');
  }
  if (isJson(input)) return fromJson(input, draft);
  return input.choices ? draft : parseScalar(input.typeName, draft);
}

function fromEntry(list: FormInput, entry: string, index: number): unknown {
  try {
    // A box that was never ticked has no text.
    return entry === nullEntry ? null : fromDraft(entryOf(list), entry || toDraft(entryOf(list), null));
  } catch (cause) {
    throw new Error(`Entry ${index + 1}: ${(cause as Error).message}`, { cause });
  }
}

function fromJson(input: FormInput, draft: string): unknown {
  try {
    return parseJson(draft);
  } catch (cause) {
    // A schema's own scalar is most often text, and nobody expects to have to quote it.
    if (input.typeName !== 'JSON' && !input.list && !/^\s*[[{"]/.test(draft)) return draft;
    throw cause instanceof RangeError ? cause : new Error('Enter valid JSON.', { cause });
  }
}
