import { quoted } from '../base/errors.js';

/** All that the engine knows of a signed-in caller. An anonymous caller is `null`. */
export interface Viewer {
  readonly id: string;
  readonly active: boolean;
  readonly staff: boolean;
  readonly superuser: boolean;
  readonly claims: Readonly<Record<string, unknown>>;
}

export interface ViewerInput extends Partial<Omit<Viewer, 'id'>> {
  readonly id: string | number | bigint;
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
  };
}

/** The command line and trusted code. No caller can be it, since a viewer's id is never empty. */
export const trustedViewer: Viewer = { id: '', active: true, staff: true, superuser: true, claims: {} };
