import { quoted } from '../base/errors.js';
import { isStorableText } from '../model/values.js';

/** Roles and groups, by name, that a viewer has on the word of their identity, beside those that are stored. */
export interface Asserted {
  readonly roles: readonly string[];
  readonly groups: readonly string[];
  /** What they give can be handed on for this long, and without it not at all. */
  readonly until?: Date;
}

/** All that the engine knows of a signed-in caller. An anonymous caller is `null`. */
export interface Viewer {
  readonly id: string;
  readonly active: boolean;
  readonly staff: boolean;
  readonly superuser: boolean;
  readonly claims: Readonly<Record<string, unknown>>;
  /** Not plain `roles` and `groups`, which an application's own user object may have and mean otherwise. */
  readonly asserted?: Asserted;
}

export interface ViewerInput extends Partial<Omit<Viewer, 'id' | 'asserted'>> {
  readonly id: string | number | bigint;
  readonly asserted?: Partial<Asserted>;
}

export function toViewer(input: ViewerInput | null | undefined): Viewer | null {
  if (input === null || input === undefined) return null;
  const id = ['string', 'number', 'bigint'].includes(typeof input.id) ? String(input.id) : '';
  if (id === '' || id.includes('\0')) {
    throw new TypeError(`A viewer needs an id that is a non-empty string or a number, but got ${quoted(input.id)}.`);
  }
  // Strict comparisons, because a claim such as "false" must not raise anyone.
  return {
    id,
    active: input.active === undefined || input.active === true,
    staff: input.staff === true,
    superuser: input.superuser === true,
    claims: input.claims ?? {},
    ...(input.asserted && { asserted: toAsserted(input.asserted) }),
  };
}

export function isNameList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === 'string' && isStorableText(name));
}

function toAsserted({ roles = [], groups = [], until }: Partial<Asserted>): Asserted {
  if (!isNameList(roles) || !isNameList(groups)) {
    throw new TypeError("A viewer's asserted roles and groups must be lists of names.");
  }
  if (until !== undefined && !(until instanceof Date && Number.isFinite(until.getTime()))) {
    throw new TypeError(`A viewer's asserted.until must be a Date, but is ${quoted(until)}.`);
  }
  // Directives take these two names for the flags.
  return { roles: roles.filter((name) => name !== 'staff' && name !== 'superuser'), groups, until };
}

/** The command line and trusted code. No caller can be it, since a viewer's id is never empty. */
export const trustedViewer: Viewer = { id: '', active: true, staff: true, superuser: true, claims: {} };
