/** A viewer's groups. A function gives them once they are known; until then, a statement finds them for itself. */
export type Groups = readonly string[] | (() => readonly string[] | undefined);

export function mayHaveGroups(groups: Groups): boolean {
  return typeof groups === 'function' || groups.length > 0;
}

/** What the database says of a viewer, whatever the object. One statement loads it. */
export interface Facts {
  /** Every group the viewer is in, directly or through other groups. */
  readonly groupIds: readonly string[];
  /** Set where the facts are only presumed. Conditions take it in place of `groupIds`. */
  readonly lateGroups?: Groups;
  /** Roles held without a limit to a model or object, with those they include. */
  readonly roles: ReadonlySet<string>;
  /** Permissions granted on whole models, directly or through roles. */
  readonly permissions: ReadonlySet<string>;
}

export const noFacts: Facts = { groupIds: [], roles: new Set(), permissions: new Set() };
