import { badInput, GrantlineError, quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Judge } from '../../decisions/Judge.js';
import { partsOf } from '../../model/filter.js';
import {
  isOrderable,
  positionField,
  type Field,
  type Model,
  type OrderTerm,
  type Relation,
} from '../../model/model.js';
import { parseFilter } from '../../model/parseFilter.js';
import { isPlainObject } from '../../model/values.js';
import { bindFilter } from '../../policy/bindFilter.js';
import { always, never, type Condition } from '../../policy/condition.js';
import { Ordering, type SortStep } from '../../reads/Ordering.js';
import type { Operation } from '../Operation.js';

/** An operation or, for `access`, only a judge. */
export type Asker = Pick<Operation, 'judge'> & Partial<Pick<Operation, 'sharing' | 'blueprint'>>;

/** An item of `orderBy`, and the relations that lead to its field. */
type RelatedTerm = OrderTerm & { readonly relations?: readonly Relation[] };

/** A `where` argument. It sees null where a field is hidden, and nothing where an object is. */
export async function filterOf(operation: Asker, model: Model, where: unknown): Promise<Condition> {
  if (where === undefined || where === null) return always;
  const { judge } = operation;
  const filter = parseFilter(model, where, { kind: 'client', limits: judge.engine.limits });
  for (const part of partsOf(filter)) {
    if (part.kind === 'can') operation.sharing?.restsOnViewer();
    if ('field' in part || 'relation' in part)
      await requireReadable(operation, 'field' in part ? part.field : part.relation, 'filter on');
  }
  return (await bindFilter(filter, { viewer: judge.viewer, visibility: judge.binder })) ?? never;
}

/** An `orderBy` argument or, without one, the model's own order. */
export async function orderingOf(operation: Asker, model: Model, orderBy: unknown): Promise<Ordering> {
  const entries = [orderBy ?? []].flat();
  if (entries.length === 0) return orderingBy(operation, model, model.ordering);
  const terms = entries.map((entry) => orderTerm(operation, model, entry));
  const { filterDepth } = operation.judge.engine.limits;
  if (terms.flatMap(({ relations = [] }) => relations).length > filterDepth)
    throw new GrantlineError('LIMIT_EXCEEDED', `"orderBy" may follow at most ${filterDepth} relations.`, {
      field: 'orderBy',
    });
  for (const { field, relations = [] } of terms) {
    for (const each of [...relations, field]) await requireReadable(operation, each, 'sort by');
  }
  return orderingBy(operation, model, terms);
}

export async function orderingBy(
  { judge: { binder }, sharing }: Asker,
  model: Model,
  terms: readonly RelatedTerm[],
): Promise<Ordering> {
  const sorted = terms.map(async ({ field, descending, relations = [] }) => {
    // A cursor shows the values that it sorts by. Keys and positions tell nothing that the list does not.
    const open = field.primary || field.name === positionField;
    if (!open) sharing?.restsOnField(field);
    const path: SortStep[] = [];
    for (const relation of relations)
      path.push({ relation, visible: await binder.field(relation), target: await binder.model(relation.target) });
    return { column: field.column, descending, visible: open ? always : await binder.field(field), path };
  });
  return new Ordering(model, await Promise.all(sorted));
}

/** `first` or `last`. */
export function sizeOf({ engine: { limits } }: Judge, name: string, value: unknown): number | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== 'number' || !Number.isInteger(value)) throw badInput(`"${name}" must be a whole number.`, name);
  if (value < 0) throw badInput(`"${name}" cannot be negative.`, name);
  if (value > limits.pageSize)
    throw new GrantlineError('LIMIT_EXCEEDED', `"${name}" may be at most ${limits.pageSize}.`, { field: name });
  return value;
}

export async function requireReadable(
  { judge: { binder, viewer }, sharing }: Asker,
  field: Field,
  use: string,
): Promise<void> {
  sharing?.restsOnField(field);
  if ((await binder.field(field)) !== never || viewer?.active === false) return;
  throw new GrantlineError('FORBIDDEN', `You may not ${use} ${field.model.name}.${field.name}.`);
}

function orderTerm(asker: Asker, model: Model, entry: unknown, relations: readonly Relation[] = []): RelatedTerm {
  const [[name = '', value] = [], second] = isPlainObject(entry) ? Object.entries(entry) : [];
  const served = [...(asker.blueprint?.generated.get(model)?.sortedRelations ?? [])];
  const field = served.find(([, key]) => key === name)?.[0] ?? model.fields.get(name);
  // GraphQL keeps no order among the fields of one input object.
  if (field && !second) {
    if (field.kind === 'relation' && !field.many) return orderTerm(asker, field.target, value, [...relations, field]);
    if (!isOrderable(field)) throw badInput(`"orderBy" cannot sort by ${model.name}.${name}.`, 'orderBy');
    if (value === 'ASC' || value === 'DESC') return { field, descending: value === 'DESC', relations };
    throw badInput(
      `The direction of "${name}" in "orderBy" must be ASC or DESC, in upper case, but is ${quoted(value)}.`,
      'orderBy',
    );
  }
  if (name && !second) {
    const known = [...model.fields.values()].filter(({ exposed }) => exposed).map((each) => each.name);
    throw badInput(`${model.name} has no field ${quoted(name)} to sort by.${didYouMean(name, known)}`, 'orderBy');
  }
  throw badInput(
    'Each item of "orderBy" must have one field and its direction, as in [{ a: ASC }, { b: DESC }].',
    'orderBy',
  );
}
