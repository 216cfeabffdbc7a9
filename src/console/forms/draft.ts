import type { FormInput } from './defineInput.js';

/** What a control holds while it is edited: text, or the entries of a list. */
export type Draft = string | string[];

const plainTypes = ['ID', 'String', 'Int', 'Float', 'Boolean', 'Date', 'DateTime', 'Decimal', 'BigInt', 'UUID'];

/** JSON, nested inputs and a schema's own scalars are typed as JSON. So are lists of all but text and choices. */
export function isJson({ typeName, choices, relatedModel, list }: FormInput): boolean {
  if (choices || relatedModel) return false;
  return list ? !['ID', 'String'].includes(typeName) : !plainTypes.includes(typeName);
}

export function toDraft(input: FormInput, value: unknown): Draft {
  if (isJson(input)) return value === null || value === undefined ? '' : JSON.stringify(value, null, 2);
  if (input.list) return Array.isArray(value) ? value.map(String) : [];
  if (value === null || value === undefined) return input.typeName === 'Boolean' && !input.nullable ? 'false' : '';
  return input.typeName === 'DateTime' ? toLocalTime(String(value)) : String(value);
}

/** Throws an error whose message belongs beside the control. */
export function fromDraft(input: FormInput, draft: Draft): unknown {
  if (draft.length === 0 && input.required) throw new Error('This is required.');
  if (Array.isArray(draft)) return draft;
  if (draft === '') return input.typeName === 'String' && !input.nullable ? '' : null;
  if (isJson(input)) return parseJson(input, draft);
  if (input.relatedModel && input.typeName === 'ID') return draft;
  switch (input.typeName) {
    case 'Boolean':
      return draft === 'true';
    case 'Int':
      if (!/^\s*[+-]?\d+\s*$/.test(draft)) throw new Error('Enter a whole number.');
      if (Number(draft) !== (Number(draft) | 0)) throw new Error('Enter a number from -2147483648 to 2147483647.');
      return Number(draft);
    case 'Float':
      if (draft.trim() === '' || !Number.isFinite(Number(draft))) throw new Error('Enter a number, such as 1.5.');
      return Number(draft);
    case 'Decimal':
      if (!/^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(draft)) throw new Error('Enter a number, such as 1.50.');
      return draft.trim();
    case 'BigInt':
      if (!/^\s*-?\d+\s*$/.test(draft)) throw new Error('Enter a whole number.');
      return draft.trim();
    case 'DateTime':
      if (Number.isNaN(Date.parse(draft))) throw new Error('Enter a date and a time.');
      return new Date(draft).toISOString();
    default:
      return draft;
  }
}

function parseJson(input: FormInput, draft: string): unknown {
  try {
    return JSON.parse(draft);
  } catch {
    // A schema's own scalar is most often text, and nobody expects to have to quote it.
    if (input.typeName !== 'JSON' && !input.list && !/^\s*[[{"]/.test(draft)) return draft;
    throw new Error('Enter valid JSON.');
  }
}

function toLocalTime(iso: string): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}
