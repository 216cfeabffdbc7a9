/** What the database says of a viewer, whatever the object. One statement loads it. */
export interface Facts {
  /** Every group the viewer is in, directly or through other groups. */
  readonly groupIds: readonly string[];
  /** Roles held without a limit to a model or object, with those they include. */
  readonly roles: ReadonlySet<string>;
  /** Permissions granted on whole models, directly or through roles. */
  readonly permissions: ReadonlySet<string>;
}

export const noFacts: Facts = { groupIds: [], roles: new Set(), permissions: new Set() };
