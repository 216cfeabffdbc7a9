import { quoted } from '../base/errors.js';
import { defaultLimits } from '../base/limits.js';
import type { Problems } from '../base/problems.js';
import { parseDatabaseUrl } from '../database/databaseUrl.js';
import { claimMistakes } from '../library/tokenClaims.js';
import type { Config } from '../server/config.js';
import { defaultHttpLimits } from '../server/httpLimits.js';
import { isIP } from 'node:net';

type Expectation = readonly [description: string, holds: (value: unknown) => boolean];

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const oneOf = (...values: unknown[]): Expectation => [
  values.map(quoted).join(' or '),
  (value) => values.includes(value),
];
const listOf = (description: string, holds: (item: string) => boolean): Expectation => [
  `a list of ${description}`,
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'string' && holds(item)),
];
const object: Expectation = ['an object', isObject];
const callable: Expectation = ['a function', (value) => typeof value === 'function'];
/** Timers and SQL integers end at 2^31. */
const count: Expectation = [
  'a whole number from 1 to 2147483647',
  (value) => typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 2 ** 31,
];
const ranges = listOf('addresses or CIDR ranges, such as "10.0.0.0/8"', (range) => {
  const [, address = '', bits = 1] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
});

const settings: Record<keyof Config, Expectation> = {
  identity: oneOf('accounts', 'jwt'),
  claims: object,
  requiredClaims: object,
  authenticate: callable,
  findViewer: callable,
  limits: object,
  corsOrigins: listOf('origins without a path, such as "https://app.example.com", or "*"', (origin) =>
    /^(\*|[a-z][a-z\d+.-]*:\/\/[^/*\sA-Z]+)$/.test(origin),
  ),
  internalIps: ranges,
  trustedProxies: ranges,
  publicIntrospection: oneOf(true, false),
  poolSize: count,
  replicas: listOf('connection strings', (url) => parseDatabaseUrl(url) !== undefined),
  readFromReplicas: oneOf(true, false),
  rename: object,
  unguardedRootFields: oneOf('refuse', 'open'),
  ormOptions: object,
};
const limits = Object.fromEntries(Object.keys({ ...defaultLimits, ...defaultHttpLimits }).map((name) => [name, count]));

/** Reports unknown and ill-typed settings: a misspelt one would otherwise leave a default in force unnoticed. */
export function checkConfig(config: unknown, file: string, problems: Problems): Config {
  if (!isObject(config)) {
    problems.add(file, 'Expected an object of settings as the default export.');
    return {};
  }
  const known = (given: object, expected: Record<string, Expectation>, prefix: string) => {
    const entries = Object.entries(given).filter(([name, value]) => value !== undefined && name !== '$schema');
    for (const [name, value] of entries) {
      const [description, holds] = (Object.hasOwn(expected, name) && expected[name]) || [];
      if (!holds) problems.add(file, `Unknown setting "${prefix}${name}". Known: ${Object.keys(expected).join(', ')}.`);
      // A connection string may hold a password.
      else if (!holds(value))
        problems.add(
          file,
          `"${prefix}${name}" must be ${description}${name === 'replicas' ? '' : `, but is ${quoted(value)}`}.`,
        );
    }
    return Object.fromEntries(entries);
  };
  const checked = known(config, settings, '');
  for (const mistake of claimMistakes(checked)) problems.add(file, mistake);
  return { ...checked, limits: isObject(checked.limits) ? known(checked.limits, limits, 'limits.') : {} };
}
