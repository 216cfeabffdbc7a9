import { fromLocalTime } from './localTime.js';

export function isUuid(text: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

/** Throws an error whose message belongs beside the control. */
export function parseScalar(typeName: string, typed: string): unknown {
  const text = typed.trim();
  switch (typeName) {
    case 'Boolean':
      return text === 'true';
    case 'Int':
      return Number(parseWhole(text, 32));
    case 'BigInt':
      return String(parseWhole(text, 64));
    case 'Float':
      if (text === '' || !Number.isFinite(Number(text))) throw new Error('Enter a number, such as 1.5.');
      return Number(text);
    case 'Decimal':
      if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text)) throw new Error('Enter a number, such as 1.50.');
      return text;
    case 'UUID':
      if (!isUuid(text)) throw new Error('Enter a UUID, such as 123e4567-e89b-12d3-a456-426614174000.');
      return text;
    case 'Date':
      if (new Date(text).toJSON()?.slice(0, 10) !== text) throw new Error('Enter a date.');
      return text;
    case 'DateTime':
      return fromLocalTime(text);
    default:
      return typed;
  }
}

function parseWhole(text: string, bits: number): bigint {
  if (!/^[+-]?\d+$/.test(text)) throw new Error('Enter a whole number.');
  const bound = 2n ** BigInt(bits - 1);
  const number = BigInt(text);
  if (number < -bound || number >= bound) throw new Error(`Enter a number from ${-bound} to ${bound - 1n}.`);
  return number;
}
