import { readFileSync } from 'node:fs';

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page cannot be told apart, so it is refused. */
export function readText(file: string, shownAs = file): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    throw new Error(`${shownAs}: cannot be read: ${(cause as Error).message}`, { cause });
  }
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const line = lineOf('\uFFFD', new TextDecoder(encoding).decode(bytes));
    throw new Error(`${shownAs}:${line}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`, {
      cause,
    });
  }
  if (text.includes('\0')) {
    throw new Error(`${shownAs}:${lineOf('\0', text)}: this has a NUL character. Save the file as UTF-8, without it.`);
  }
  return text.replace(/^\uFEFF+/, '').replaceAll(/\r+\n|\r/g, '\n');
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

function lineOf(character: string, text: string): number {
  return text.slice(0, text.indexOf(character)).split(/\r\n?|\n/).length;
}
