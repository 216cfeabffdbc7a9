/** Stands for a result that the viewer may not see, where that must be told from a resolver's own null. */
export const hidden = Symbol('hidden');
