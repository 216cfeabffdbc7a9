import { AssertionError } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { didYouMean } from '../base/wording.js';
import type { Provenance, ServedField } from '../graphql/provenance/provenanceTypes.js';

interface ExpectedObject {
  type: string;
  id: string | number;
}

/** Only what is given is compared. */
export interface ExpectedOrigin {
  /** The resolver's name, or the function itself. */
  resolver?: string | { name: string };
  /** The object that the field was read from or, for a root field, the one that it returned. */
  object?: ExpectedObject | null;
  returned?: readonly ExpectedObject[];
  allowed?: boolean;
}

const aspects = ['resolver', 'object', 'returned', 'allowed'];

/**
 * Throws unless the field at `path`, such as `posts.nodes.0.title`, was served as expected, and returns its entry.
 * `response` is a GraphQL result with provenance, or what Apollo Server's `executeOperation` gives.
 */
export function assertServedBy(
  response: object,
  path: string | readonly (string | number)[],
  expected: ExpectedOrigin,
): ServedField {
  const given = Object.entries(expected ?? {}).filter(([, value]) => value !== undefined);
  if (given.length === 0 || given.some(([key]) => !aspects.includes(key))) {
    throw new TypeError(
      `assertServedBy takes one or more of ${aspects.join(', ')}, but got {${Object.keys(expected ?? {})}}.`,
    );
  }
  const name = typeof path === 'string' ? path : path.join('.');
  const entry = entryAt(response, name);
  const { resolver, object, returned = [], decision } = entry;
  const [only = null, second] = returned;
  const found = {
    resolver: resolver.name,
    object: entry.path.length === 1 && !second ? only : object,
    returned,
    allowed: decision?.allowed,
  };
  const plain = ({ type, id }: ExpectedObject) => ({ type, id: String(id) });
  const wanted = {
    resolver: typeof expected.resolver === 'string' ? expected.resolver : expected.resolver?.name,
    object: expected.object && plain(expected.object),
    returned: expected.returned?.map(plain),
    allowed: expected.allowed,
  };
  const asked = (all: object) => Object.fromEntries(given.map(([key]) => [key, Reflect.get(all, key)]));
  const [actual, should] = [asked(found), asked(wanted)];
  if (isDeepStrictEqual(actual, should)) return entry;
  const message = `${name} was served with ${JSON.stringify(actual)}, not ${JSON.stringify(should)} (${resolver.source}).`;
  throw new AssertionError({ message, actual, expected: should, operator: 'deepStrictEqual' });
}

function entryAt(response: object, name: string): ServedField {
  const result = Object(response).body?.singleResult ?? response;
  const provenance: Provenance | undefined = result?.extensions?.provenance;
  if (!provenance) {
    const message =
      'The response has no provenance. Ask with the extension {"provenance": true}, as staff or from an internal address.';
    throw new AssertionError({ message });
  }
  const entries = new Map(provenance.fields.map((field) => [field.path.join('.'), field]));
  const entry = entries.get(name);
  if (entry) return entry;
  const hint = provenance.truncated ? ' The provenance was truncated.' : didYouMean(name, entries.keys());
  throw new AssertionError({ message: `No field was served at ${name}.${hint}` });
}
