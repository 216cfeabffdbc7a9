import { BoundedCache } from '../base/BoundedCache.js';
import { remember } from '../base/maybePromise.js';
import type { Session } from '../database/Session.js';
import { ConditionSql } from '../sql/ConditionSql.js';
import { BLANK, Shape } from '../sql/Shape.js';
import { compile, type Planning } from '../sql/sql.js';

interface Template {
  readonly text: string;
  readonly planning: Planning;
  /** A constant, or the index of a blank. */
  readonly parameters: readonly (string | number)[];
}

const CACHED_CHARACTERS = 2_000_000;

/** By the ORM's configuration, so that they end with it. */
const caches = new WeakMap<object, BoundedCache<Template>>();

/**
 * Runs a read that has one plan for all viewers, and writes its SQL once for all inputs of the same shape. `write` sees
 * only blanks, so nothing of one viewer can reach another's statement. It must read nothing but its arguments.
 */
export function readWithCachedSql<Row = Record<string, unknown>, Input extends object = object>(
  session: Session,
  write: (sql: ConditionSql, input: Input) => string,
  input: Input,
  shape = new Shape(),
): Promise<Row[]> {
  const blanked = shape.add({ write, input });
  const { key, blanks, values } = shape;
  const cache = remember(caches, session.em.config, () => new BoundedCache<Template>(CACHED_CHARACTERS));
  let template = cache.get(key);
  if (!template) {
    const [sql, planning] = ConditionSql.forAllViewers((writer) => write(writer, blanked.input));
    const { text, values: written } = compile(sql);
    template = { text, planning, parameters: written.map((value) => parameterOf(value, blanks)) };
    cache.set(key, template, key.length + sql.length);
  }
  const bound = template.parameters.map((each) => (typeof each === 'string' ? each : (values[each] as string)));
  return session.run<Row>(template.text, bound, template.planning);
}

function parameterOf(written: string, blanks: readonly string[]): string | number {
  if (!written.includes(BLANK)) return written;
  const index = blanks.indexOf(written);
  if (index < 0) throw new Error('A statement has changed a value that was left blank.');
  return index;
}
