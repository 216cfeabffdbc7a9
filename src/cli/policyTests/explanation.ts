import type { Judge } from '../../decisions/Judge.js';
import type { Reason } from '../../explain/Decision.js';
import { explain } from '../../explain/explain.js';
import type { Key } from '../../model/model.js';
import type { Permission } from '../../policy/permission.js';
import { trustedViewer } from '../../policy/viewer.js';
import type { Entry } from './Entry.js';

/** An expectation that does not hold. */
export interface Failure {
  entry: Entry;
  /** Follows the user's name. */
  problem: string;
  reasons: string[];
}

/** All reasons behind a decision, also those that the viewer would not be told, as indented lines. */
export async function explanation(judge: Judge, permission: Permission, key?: Key): Promise<string[]> {
  const { reasons } = await explain(judge, permission, key, judge.with({ viewer: trustedViewer }));
  return reasons.flatMap(linesOf);
}

export function ruleLine(matched: boolean, { text, source }: Pick<Reason, 'text' | 'source'>): string {
  return `${matched ? 'yes' : 'no '}  ${text}${source ? ` (${source})` : ''}`;
}

function linesOf(reason: Reason): string[] {
  return [ruleLine(reason.matched, reason), ...reason.because.flatMap(linesOf).map((line) => `     ${line}`)];
}
