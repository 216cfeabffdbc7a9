import { badInput, GrantlineError } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { isStorableText, valueText } from '../model/values.js';
import { actorOf } from './audit.js';

const MAX_NAME = 150;
const MAX_REASON = 2000;

export function checkedText(text: string, field: string, maxLength: number): string {
  if (!isStorableText(text))
    throw badInput(`"${field}" must be text without NUL characters or lone surrogates.`, field);
  if (text.length > maxLength) throw badInput(`"${field}" may have at most ${maxLength} characters.`, field);
  return text;
}

/** Refuses what would let two names look alike on a page. */
export function checkedName(name: string, field = 'name'): string {
  checkedText(name, field, MAX_NAME);
  if (name === '' || name !== name.trim() || /\p{Cc}/u.test(name)) {
    throw badInput(`"${field}" must not be empty, begin or end with a space, or hold control characters.`, field);
  }
  return name;
}

export function checkedReason(reason: string | null | undefined): string | undefined {
  return reason ? checkedText(reason, 'reason', MAX_REASON) : undefined;
}

export function checkedList<Item>(judge: Judge, items: readonly Item[], field: string): readonly Item[] {
  const { listSize } = judge.engine.limits;
  if (items.length <= listSize) return items;
  throw new GrantlineError('LIMIT_EXCEEDED', `"${field}" may have at most ${listSize} items.`, { field });
}

/** The instant as text. Trusted code may give one that has passed, as when it imports grants. */
export function checkedExpiry(judge: Judge, expiresAt: Date | string | null | undefined): string | undefined {
  if (expiresAt === null || expiresAt === undefined) return undefined;
  const text = valueText('timestamptz', expiresAt);
  if (!text) throw badInput('"expiresAt" must be a time with an offset, such as 2026-01-31T09:30:00Z.', 'expiresAt');
  if (actorOf(judge) !== null && Date.parse(text) <= Date.now()) {
    throw badInput('"expiresAt" must be in the future.', 'expiresAt');
  }
  return text;
}
