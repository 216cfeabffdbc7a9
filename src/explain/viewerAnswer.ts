import type { Judge } from '../decisions/Judge.js';

/** The judge's viewer as the `Viewer` type. Its lists are functions, so that they cost nothing unless selected. */
export function viewerAnswer(judge: Judge) {
  if (!judge.viewer) return null;
  const { id, staff, superuser } = judge.viewer;
  return {
    id,
    isStaff: staff,
    isSuperuser: superuser,
    roles: async () => [...(await judge.binder.facts()).roles].toSorted(),
    async permissions() {
      const permissions = [...judge.engine.policy.permissions.values()].filter(({ model }) => model.exposed);
      const held = await Promise.all(permissions.map((permission) => judge.can(permission)));
      return permissions.flatMap(({ name }, index) => (held[index] ? name : [])).toSorted();
    },
  };
}
