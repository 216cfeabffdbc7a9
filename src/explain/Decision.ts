export type ReasonKind = 'SUPERUSER' | 'INACTIVE' | 'GRANT' | 'ROLE' | 'GROUP' | 'RULE' | 'VIA' | 'CHECK' | 'DENY';

export interface Reason {
  readonly kind: ReasonKind;
  readonly matched: boolean;
  readonly text: string;
  /** `file:line`, for a rule. */
  readonly source: string | undefined;
  readonly because: readonly Reason[];
}

export interface Decision {
  readonly allowed: boolean;
  readonly reasons: readonly Reason[];
}

export function reason(kind: ReasonKind, matched: boolean, text: string, because: readonly Reason[] = []): Reason {
  return { kind, matched, text, source: undefined, because };
}
