import { expect } from 'vitest';
import { objectActions } from './cast.js';

export const getField = (model) => model.name.toLowerCase();
export const listField = (model) => `${getField(model)}s`;

/** Selects what `Naive.object` gives. */
export function objectSelection(model) {
  const relations = model.relations.map(({ name }) => `${name} { _id }`).join(' ');
  return `{ _id viewerCan { ${objectActions.join(' ')} } title size flag at owner readers data slug ${relations} }`;
}

/** Runs fields under aliases, and gives their values in order. Only denials may be among the errors. */
export async function ask(app, viewer, fields) {
  const { data, errors = [] } = await app.run(viewer, `{ ${fields.map((field, i) => `f${i}: ${field}`).join('\n')} }`);
  const unexpected = errors.filter(({ extensions }) => !['FORBIDDEN', 'UNAUTHENTICATED'].includes(extensions.code));
  if (unexpected.length > 0) throw new Error(JSON.stringify(unexpected[0]), { cause: app.logged.at(-1) });
  return fields.map((_, index) => data?.[`f${index}`] ?? null);
}

/** Every list holds just the objects, values and links that the naive evaluator gives this viewer. */
export async function expectLists(app, naive) {
  const { models } = naive.schema;
  const fields = models.map((model) => `${listField(model)} { totalCount nodes ${objectSelection(model)} }`);
  const lists = await ask(app, naive.viewer, fields);
  for (const [index, model] of models.entries()) {
    const nodes = naive.rows(model).map((row) => naive.object(model, row));
    // A type's guard may refuse the list outright.
    const list = lists[index] ?? (naive.passesType(model) ? null : { totalCount: 0, nodes: [] });
    expect(list, `${listField(model)} for ${naive.viewer?.id}`).toEqual({ totalCount: nodes.length, nodes });
  }
}
