import { badInput, GrantlineError } from '../../base/errors.js';
import type { Judge } from '../../decisions/Judge.js';
import { partsOf } from '../../model/filter.js';
import { isOrderable, positionField, type Field, type Model, type OrderTerm } from '../../model/model.js';
import { parseFilter } from '../../model/parseFilter.js';
import { bindFilter } from '../../policy/bindFilter.js';
import { always, never, type Condition } from '../../policy/condition.js';
import { Ordering } from '../../reads/Ordering.js';
import type { Operation } from '../Operation.js';

/** A `where` argument. It sees null where a field is hidden, and nothing where an object is. */
export async function filterOf(operation: Operation, model: Model, where: unknown): Promise<Condition> {
  if (where === undefined || where === null) return always;
  const { judge } = operation;
  const filter = parseFilter(model, where, { kind: 'client', limits: judge.engine.limits });
  for (const part of partsOf(filter)) {
    if (part.kind === 'can') operation.sharing.restsOnViewer();
    if ('field' in part || 'relation' in part)
      await requireReadable(operation, 'field' in part ? part.field : part.relation, 'filter on');
  }
  return (await bindFilter(filter, { viewer: judge.viewer, visibility: judge.binder })) ?? never;
}

/** An `orderBy` argument or, without one, the model's own order. */
export async function orderingOf(operation: Operation, model: Model, orderBy: unknown): Promise<Ordering> {
  const entries: object[] = Array.isArray(orderBy) ? orderBy : [];
  if (entries.length === 0) return orderingBy(operation, model, model.ordering);
  const terms = entries.map((entry) => orderTerm(model, entry));
  for (const { field } of terms) await requireReadable(operation, field, 'sort by');
  return orderingBy(operation, model, terms);
}

export async function orderingBy(
  { judge: { binder }, sharing }: Operation,
  model: Model,
  terms: readonly OrderTerm[],
): Promise<Ordering> {
  const sorted = terms.map(async ({ field, descending }) => {
    // A cursor shows the values that it sorts by. Keys and positions tell nothing that the list does not.
    const open = field.primary || field.name === positionField;
    if (!open) sharing.restsOnField(field);
    return { column: field.column, descending, visible: open ? always : await binder.field(field) };
  });
  return new Ordering(model, await Promise.all(sorted));
}

/** `first` or `last`. */
export function sizeOf({ engine: { limits } }: Judge, name: string, value: unknown): number | undefined {
  if (typeof value !== 'number') return undefined;
  if (value < 0) throw badInput(`"${name}" cannot be negative.`, name);
  if (value > limits.pageSize)
    throw new GrantlineError('LIMIT_EXCEEDED', `"${name}" may be at most ${limits.pageSize}.`, { field: name });
  return value;
}

export async function requireReadable(
  { judge: { binder, viewer }, sharing }: Operation,
  field: Field,
  use: string,
): Promise<void> {
  sharing.restsOnField(field);
  if ((await binder.field(field)) !== never || viewer?.active === false) return;
  throw new GrantlineError('FORBIDDEN', `You may not ${use} ${field.model.name}.${field.name}.`);
}

function orderTerm(model: Model, entry: object): OrderTerm {
  const [[name = '', direction] = [], second] = Object.entries(entry);
  const field = model.fields.get(name);
  // GraphQL keeps no order among the fields of one input object.
  if (!field || !isOrderable(field) || second || direction === null) {
    throw badInput(
      'Each item of "orderBy" must have one field and its direction, as in [{ a: ASC }, { b: DESC }].',
      'orderBy',
    );
  }
  return { field, descending: direction === 'DESC' };
}
