import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repository = fileURLToPath(new URL('../..', import.meta.url));

export const pages = ['README.md', ...readdirSync(join(repository, 'docs')).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith('.md'))
  .map((path) => ({ path, text: readFileSync(join(repository, path), 'utf8').replaceAll('\r\n', '\n') }));

export const examples = pages.flatMap(({ path, text }) =>
  [...text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(({ 1: language, 2: code, index }) => ({
    page: path.replace(/^docs\/|\.md$/g, ''),
    at: `${path}:${text.slice(0, index).split('\n').length}`,
    language,
    code,
    used: false,
  })),
);

/** The one example of a page that holds this text. */
export function example(page, text) {
  const found = examples.filter((candidate) => candidate.page === page && candidate.code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} examples of ${page} hold "${text}".`);
  found[0].used = true;
  return found[0].code;
}

/** Runs an example as a module in which `given` are variables, and returns its exports and its own constants. */
export async function runExample(code, given = {}) {
  // Inside the repository, so that its imports resolve.
  const parent = join(repository, 'test/docs/.running');
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'example-'));
  const constants = [...code.matchAll(/^const (\w+)/gm)].map(([, name]) => name);
  globalThis.givenToExample = given;
  const prelude = `const { ${Object.keys(given)} } = globalThis.givenToExample;`;
  writeFileSync(join(folder, 'example.ts'), `${prelude}\n${code}\nexport { ${constants} };`);
  try {
    return await import(join(folder, 'example.ts'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
