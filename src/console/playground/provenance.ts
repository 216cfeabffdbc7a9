export type Path = readonly (string | number)[];

export interface ObjectRef {
  type: string;
  id: string;
}

/** One field of a response, as `extensions.provenance` reports it. */
export interface ServedField {
  path: Path;
  coordinate: string;
  resolver: { name: string; kind: string; source?: string | null };
  object?: ObjectRef | null;
  returned?: ObjectRef[];
  decision?: { allowed: boolean; by?: string | null };
  durationMs?: number;
  statements?: string[];
}

export interface Provenance {
  truncated: boolean;
  fields: ServedField[];
}

export function pathText(path: Path): string {
  return path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key)).join('');
}
