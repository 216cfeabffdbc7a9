import { GrantlineError, quoted } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import { isPlainObject, isStorableText } from '../model/values.js';
import { isNameList, type ViewerInput } from '../policy/viewer.js';

/** Dotted, or a list of names where one of them holds a dot itself. */
type ClaimPath = string | readonly string[];

/** Where a token says who its bearer is. */
export interface ClaimPaths {
  /** `sub` by default. */
  id?: ClaimPath;
  /** A name or a list of names. None is read by default. */
  roles?: ClaimPath;
  groups?: ClaimPath;
  /** A claim that is `true`, by default the one of this name. With `false`, no token gives the flag. */
  staff?: ClaimPath | false;
  superuser?: ClaimPath | false;
  /** A claim that is `true` for a guest, who is then an anonymous caller. */
  anonymous?: ClaimPath;
}

type Plain = string | number | boolean;

/** By path: the value that a claim must have, or a list of those that it may have. */
export type RequiredClaims = Readonly<Record<string, Plain | readonly Plain[]>>;

type Payload = Readonly<Record<string, unknown>>;

const flags = ['staff', 'superuser'];
const settings = ['id', 'roles', 'groups', ...flags, 'anonymous'];

/** What is wrong with the two options. A misspelt name would leave a default in force unnoticed. */
export function* claimMistakes({ claims = {}, requiredClaims = {} }: { claims?: unknown; requiredClaims?: unknown }) {
  if (!isPlainObject(claims) || !isPlainObject(requiredClaims)) {
    yield '"claims" and "requiredClaims" must be objects.';
    return;
  }
  for (const [name, path] of Object.entries(claims)) {
    const parts = [path].flat();
    if (!settings.includes(name)) yield `Unknown setting "claims.${name}".${didYouMean(name, settings)}`;
    else if (path === undefined || (path === false && flags.includes(name))) continue;
    else if (!isNameList(parts) || parts.length === 0 || parts.includes('')) {
      yield `"claims.${name}" must be a dotted path or a list of names, but is ${quoted(path)}.`;
    }
  }
  for (const [path, wanted] of Object.entries(requiredClaims)) {
    const values = [wanted].flat();
    if (values.length > 0 && values.every((value) => ['string', 'number', 'boolean'].includes(typeof value))) continue;
    yield `"requiredClaims.${path}" must be a text, a number, a boolean or a list of them, but is ${quoted(wanted)}.`;
  }
}

export function requireClaims(payload: Payload, required: RequiredClaims): void {
  for (const [path, wanted] of Object.entries(required)) {
    const given = [claimAt(payload, path)].flat();
    if (![wanted].flat().some((value) => given.includes(value))) throw refused(path, 'is not accepted');
  }
}

/** The viewer that a verified token stands for. */
export function viewerOfToken(payload: Payload, paths: ClaimPaths): ViewerInput | null {
  const { id = 'sub', staff = 'staff', superuser = 'superuser', roles, groups, anonymous = false } = paths;
  const isSet = (path: ClaimPath | false) => path !== false && claimAt(payload, path) === true;
  if (isSet(anonymous)) return null;
  const until = new Date(Number(payload.exp) * 1000);
  return {
    id: idAt(payload, id),
    staff: isSet(staff),
    superuser: isSet(superuser),
    claims: payload,
    ...((roles ?? groups) && {
      asserted: {
        roles: namesAt(payload, roles),
        groups: namesAt(payload, groups),
        until: Number.isNaN(until.getTime()) ? undefined : until,
      },
    }),
  };
}

function claimAt(payload: Payload, path: ClaimPath): unknown {
  const own = (holder: unknown, name: string) =>
    isPlainObject(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
  if (typeof path !== 'string') return path.reduce(own, payload);
  return own(payload, path) ?? path.split('.').reduce(own, payload);
}

function idAt(payload: Payload, path: ClaimPath): string {
  const id = claimAt(payload, path);
  // A larger number has already lost digits, and could name someone else.
  if (Number.isSafeInteger(id) || (typeof id === 'string' && id !== '' && isStorableText(id))) return String(id);
  throw new GrantlineError('UNAUTHENTICATED', `The token has no usable "${[path].flat().join('.')}" claim.`);
}

/** A list that cannot be read is refused, not taken as empty: a denial may rest on one of its groups. */
function namesAt(payload: Payload, path: ClaimPath | undefined): string[] {
  if (path === undefined) return [];
  const [first = ''] = [path].flat();
  // OpenID Connect's marker for a claim that is kept elsewhere, and Entra's own for too many groups.
  if (claimAt(payload, ['_claim_names', first]) !== undefined || (first === 'groups' && payload.hasgroups)) {
    throw refused(path, 'was left out by its issuer, since it is too long');
  }
  const names = [claimAt(payload, path) ?? []].flat();
  if (!isNameList(names)) throw refused(path, 'must be a name or a list of names');
  return names;
}

function refused(path: ClaimPath, fault: string): GrantlineError {
  return new GrantlineError('UNAUTHENTICATED', `The token's "${[path].flat().join('.')}" claim ${fault}.`);
}
