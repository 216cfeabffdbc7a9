// Letter case and Unicode spelling do not count. PostgreSQL's `lower` alone follows the locale: under "C" it knows only
// ASCII, and under a Turkish one "I" is not "i".
import { GrantlineError } from '../base/errors.js';
import type { Session } from '../database/Session.js';
import { checkedText } from '../grants/input.js';
import { param, sql, type Sql } from '../sql/template.js';
import { MAX_PASSWORD } from './account.js';

const beyondAscii = /\P{ASCII}/gu;
/** The forms that `toUpperCase` does not lead to. */
const otherForms: Partial<Record<string, string>> = { σ: 'ς', ß: 'ẞ' };

const normal = (username: string) => checkedText(username, 'username', MAX_PASSWORD).normalize('NFKC');

function fold(letter: string): string {
  const lower = letter === 'ς' ? 'σ' : letter.toLowerCase();
  return lower.length === letter.length ? lower : letter;
}

function inAnyCaseSql(name: string): Sql {
  const choices = Array.from(name, (letter) => {
    if (/[\p{ASCII}]/u.test(letter) && /\W/.test(letter)) return `\\${letter}`;
    const lower = fold(letter);
    const forms = [letter, lower, lower.toUpperCase(), otherForms[lower] ?? lower].filter((it) => fold(it) === lower);
    return `(?:${[...new Set(forms)].join('|')})`;
  });
  return sql`username collate "C" ~ ${param(`^${choices.join('')}$`)}`;
}

/** One value for all spellings of a name. */
export function foldedSql(username: string): Sql {
  return sql`lower(${param(normal(username).replace(beyondAscii, fold))})`;
}

/** Ends a statement on accounts. An earlier release may have let in two that differ in case, so the nearest is first. */
export function namedSql(username: string): Sql {
  const name = normal(username);
  const indexed = sql`lower(username) = lower(${param(name)})`;
  if (name.search(beyondAscii) < 0) return indexed;
  return sql`(${indexed} or ${inAnyCaseSql(name)}) order by ${indexed} desc, username`;
}

/** Call it in the transaction that stores the name. */
export async function requireFreeName(session: Session, username: string, ownId: string): Promise<void> {
  // The first key is distinct from those in locks.ts and migrate.ts.
  await session.query(
    sql`select pg_advisory_xact_lock(1735549297, hashtext(${param(Array.from(username, fold).join(''))}))`,
  );
  const taken = await session.query(
    sql`select from grantline."user" where ${inAnyCaseSql(username)} and id <> ${param(ownId, 'uuid')} limit 1`,
  );
  if (taken.length === 0) return;
  throw new GrantlineError('CONFLICT', 'There is an account with this username already.', { field: 'username' });
}
