// Mutation testing of the code that decides: `DATABASE_URL=… npm run test:mutation [-- FILE[:LINE]…]`. Prints the survivors.
// Stryker makes the mutants. Its own runner picks single tests, which here depend on those before them in their file.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const deciding = [
  ...['Binder', 'Evaluator', 'bindFilter', 'forms'].map((name) => `src/policy/${name}.ts`),
  ...['admit', 'enforceGuards', 'inputGuards', 'lookUpObject'].map((name) => `src/graphql/execution/${name}.ts`),
  'src/writes/verdicts.ts',
];
/** The quickest first, since a killed mutant skips the rest. */
const quickTests = [
  'guards/rules',
  'policy/can',
  'policy/filters',
  'guards/fields',
  'guards/nestedInputs',
  'guards/results',
  'guards/lookUps',
  'guards/combinedRules',
  'describe/hiddenGrounds',
  'reads/reads',
  'guards/resolvers',
  'guards/code',
  'guards/existingApp',
  'answers',
  'writes/writes',
  'grants/grants',
  'grants/customRules',
  'writeRaces',
];
const testFiles = (process.env.MUTATION_TESTS?.split(',') ?? quickTests).map((name) => `${name}.test.ts`);
const MUTANTS_PER_PROCESS = 25;

if (!process.env.DATABASE_URL) throw new Error('Set DATABASE_URL: the embedded database starts too slowly for this.');
const places = (process.argv.length > 2 ? process.argv.slice(2) : deciding).map((place) => place.split(':'));
const copy = mkdtempSync(join(tmpdir(), 'grantline-mutation-'));
try {
  const mutants = await instrument();
  let alive = mutants;
  for (const file of testFiles) {
    const [{ passed, failure, reached }] = await round(file, ['none']);
    if (failure || passed === 0) throw new Error(`${file} fails without a mutant: ${failure}`);
    const waiting = alive.map(({ id }) => id).filter((id) => reached.includes(id));
    const killed = new Set();
    const worker = async () => {
      while (waiting.length > 0) {
        const ids = waiting.splice(0, MUTANTS_PER_PROCESS);
        const outcomes = await round(file, ids);
        for (const outcome of outcomes) if (outcome.passed < passed) killed.add(outcome.id);
        // The first without an outcome has ended the process.
        const [fatal, ...untried] = ids.slice(outcomes.length);
        if (fatal !== undefined) killed.add(fatal);
        waiting.push(...untried);
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, worker));
    alive = alive.filter(({ id }) => !killed.has(id));
    console.error(`${file} killed ${killed.size}; ${alive.length} are left.`);
  }
  for (const mutant of alive) console.log(describe(mutant));
  console.log(`${mutants.length - alive.length} of ${mutants.length} mutants were killed.`);
} finally {
  rmSync(copy, { recursive: true });
}

async function instrument() {
  for (const name of ['src', 'schema', 'test', 'package.json', 'tsconfig.json', 'vitest.config.ts']) {
    cpSync(name, join(copy, name), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  const prefix = join(copy, 'stryker');
  execFileSync('npm', ['install', '--prefix', prefix, '--ignore-scripts', '@stryker-mutator/instrumenter@9']);
  const { Instrumenter } = await import(createRequire(`${prefix}/`).resolve('@stryker-mutator/instrumenter'));
  const logger = { debug() {}, info() {}, isDebugEnabled: () => false };
  const names = [...new Set(places.map(([name]) => name))];
  const { files, mutants } = await new Instrumenter(logger).instrument(
    names.map((name) => ({ name, content: readFileSync(name, 'utf8'), mutate: true })),
    { plugins: null, excludedMutations: ['StringLiteral', 'OptionalChaining'], ignorers: [] },
  );
  for (const { name, content } of files) writeFileSync(join(copy, name), content);
  const isWanted = ({ fileName, location }) =>
    places.some(([name, line]) => name === fileName && (!line || Number(line) === location.start.line + 1));
  return mutants.filter((mutant) => mutant.status !== 'Ignored' && isWanted(mutant));
}

async function round(file, mutants) {
  const results = join(copy, `${mutants[0]}.jsonl`);
  writeFileSync(results, '');
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/mutation/vitest.config.ts'];
  const env = { ...process.env, MUTATION_ROUND: JSON.stringify({ file, mutants, results }) };
  await once(spawn(process.execPath, args, { cwd: copy, env, stdio: 'ignore' }), 'exit');
  return readFileSync(results, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

function describe({ fileName, location: { start, end }, replacement }) {
  const line = readFileSync(fileName, 'utf8').split('\n')[start.line];
  const original = line.slice(start.column, end.line === start.line ? end.column : undefined);
  return `${fileName}:${start.line + 1}: ${original} -> ${replacement.replaceAll(/\s+/g, ' ')}`;
}
