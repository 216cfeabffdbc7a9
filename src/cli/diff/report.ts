import { isDeepStrictEqual } from 'node:util';
import type { Change, Count } from './Change.js';
import type { Line } from './subjectsOf.js';

const SHOWN_USERS = 5;
const NO_CHANGE = 'No change in who can do what.';

export function textReport(changes: readonly Change[]): string {
  const blocks = changes.map((change) =>
    [`${change.direction.padEnd(8)}  ${change.subject}${at(change)}`, ...detailsOf(change, changes)]
      .map(oneLine)
      .join('\n          '),
  );
  return [...blocks, summaryOf(changes)].join('\n\n');
}

export function markdownReport(changes: readonly Change[]): string {
  const blocks = changes.map((change) => {
    const details = detailsOf(change, changes).map((line) => `- ${escaped(line)}`);
    return [`### \`${change.subject}\`: ${change.direction}${escaped(at(change))}`, '', ...details].join('\n').trim();
  });
  return ['## Policy changes', summaryOf(changes), ...blocks].join('\n\n');
}

function summaryOf(changes: readonly Change[]): string {
  const counts = ['wider', 'both', 'unknown', 'narrower'].flatMap((direction) => {
    const { length } = changes.filter((change) => change.direction === direction);
    return length > 0 ? `${length} ${direction}` : [];
  });
  return counts.length > 0 ? `${counts.join(', ')}.` : NO_CHANGE;
}

/** One edit reaches many subjects, and is spelled out for the first. */
function ruleLines({ subject, removed, added }: Change, all: readonly Change[]): string[] {
  if (removed.length + added.length === 0) return [];
  const first = all.find((it) => isDeepStrictEqual(it.removed, removed) && isDeepStrictEqual(it.added, added));
  if (first && first.subject !== subject) return [`By the same edit as ${first.subject}.`];
  return [
    ...removed.map((line) => `Before: ${line.text}${at(line)}`),
    ...added.map((line) => `Now: ${line.text}${at(line)}`),
  ];
}

function detailsOf(change: Change, all: readonly Change[]): string[] {
  const { example, notes, gained, lost, uncounted = [] } = change;
  return [
    ...ruleLines(change, all),
    ...notes,
    ...(example ? [`Example: ${example}`] : []),
    ...(gained?.length === 0 && lost?.length === 0 ? ['Nobody who was counted gains or loses an object.'] : []),
    ...countLines('gain', gained),
    ...countLines('lose', lost),
    ...uncounted.map((text) => `Not counted: ${text}`),
  ];
}

function countLines(verb: string, counts: readonly Count[] = []): string[] {
  const lines = counts.slice(0, SHOWN_USERS).map(({ user, objects, examples }) => {
    const who = user === null ? 'An anonymous caller' : `User ${user}`;
    const more = objects > examples.length ? ', …' : '';
    return `${who} ${verb}s ${objects} object${objects === 1 ? '' : 's'}: ${examples.join(', ')}${more}`;
  });
  const rest = counts.length - lines.length;
  return rest > 0 ? [...lines, `And ${rest} more ${verb} some; --json lists them all.`] : lines;
}

function at({ source }: Pick<Line, 'source'>): string {
  return source ? ` (${source})` : '';
}

/** Rules and ids are other people's text, which must not forge a line of the report. */
function oneLine(text: string): string {
  return text.replaceAll(/\p{Cc}/gu, ' ');
}

function escaped(text: string): string {
  return oneLine(text).replaceAll(/[\\`*_[\]<>&|~$@#!]/g, '\\$&');
}
