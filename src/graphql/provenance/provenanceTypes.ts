/** `type` is a model's label, or the name that a resolver gave. */
export interface ServedObject {
  readonly type: string;
  readonly id: string;
}

/** One field of a response. */
export interface ServedField {
  readonly path: readonly (string | number)[];
  readonly coordinate: string;
  readonly resolver: {
    readonly name: string;
    readonly kind: 'CUSTOM' | 'GENERATED' | 'DEFAULT';
    readonly source: string | null;
  };
  /** The object that the field was read from. */
  readonly object: ServedObject | null;
  readonly returned?: readonly ServedObject[];
  /** Absent where the field ended before anything was decided. */
  readonly decision?: { readonly allowed: boolean; readonly by: string; readonly reason?: string };
  readonly durationMs?: number;
  readonly statements?: readonly string[];
}

/** The value of `extensions.provenance`. */
export interface Provenance {
  readonly truncated: boolean;
  readonly fields: readonly ServedField[];
}
