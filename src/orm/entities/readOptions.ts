import type { Problems } from '../../base/problems.js';
import { didYouMean } from '../../base/wording.js';
import {
  columnsOf,
  holdsForeignKey,
  isOrderable,
  positionField,
  type Field,
  type OrderTerm,
} from '../../model/model.js';
import { obstacleToSortCopy } from '../../sql/sortCopy.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import { declaredField, type Binding } from './Binding.js';

/** Resolves the options of `@model` that name fields. A proxy inherits those that it does not set. */
export function readOptions({ model, fields, binding }: ModelOutline, problems: Problems): void {
  if (!binding) return;
  const own = binding.declaration.options;
  const options = inheritedOptions(binding);

  function find<Found extends Field>(
    option: keyof typeof own,
    name: string,
    expected: string,
    fits: (field: Field) => field is Found,
  ): Found | undefined {
    const field = fields.get(name);
    if (field && fits(field)) return field;
    // A declared field that is missing, like an inherited option, has had its own mistake reported.
    if (own[option] === undefined || (!field && binding && declaredField(binding, name))) return undefined;
    const names = [...fields.values()].filter(fits).map((candidate) => candidate.name);
    const fault = field ? `which is not ${expected}.` : `which is no field of it.${didYouMean(name, names)}`;
    problems.add(model.source, `${model.name} has "${name}" in ${option}, ${fault}`);
    return undefined;
  }

  function term(option: 'ordering' | 'getLatestBy', text: string): OrderTerm | undefined {
    const field = find(option, text.replace(/^-/, ''), 'a stored scalar that can be sorted', isOrderable);
    // It would count as hidden, and the list would quietly come in the order of the key.
    if (field && !field.filterable && !field.primary && field.name !== positionField && own[option] !== undefined) {
      const remedy = field.exposed ? 'Sort by a field that has no resolver.' : 'Add the field to the type.';
      problems.add(
        model.source,
        `${model.name} has "${field.name}" in ${option}, whose stored values clients may not see. ${remedy}`,
      );
    }
    return field && { field, descending: text.startsWith('-') };
  }

  const { ordering = [], getLatestBy, display, orderWithRespectTo } = options;
  model.ordering = ordering.flatMap((text) => term('ordering', text) ?? []);
  const obstacle = own.grantIndex && obstacleToSortCopy(model);
  if (obstacle) problems.add(model.source, `${model.name} cannot have grantIndex, since ${obstacle}.`);
  model.latestBy = getLatestBy === undefined ? undefined : term('getLatestBy', getLatestBy);
  if (display !== undefined) {
    const isShown = (field: Field): field is Field => field.exposed && field.kind !== 'relation';
    model.display = find('display', display, 'a scalar field of the type', isShown)?.name;
  }
  for (const option of ['uniqueTogether', 'indexTogether'] as const) {
    const hasColumns = (field: Field): field is Field => columnsOf(field).length > 0;
    for (const names of own[option] ?? []) {
      if (names.length === 0) problems.add(model.source, `${model.name} has an empty list in ${option}.`);
      for (const name of names) find(option, name, 'a stored scalar or a relation to one object', hasColumns);
    }
  }
  if (orderWithRespectTo === undefined || ordering.length > 0) return;
  const isParent = (field: Field): field is Extract<Field, { kind: 'relation' }> =>
    field.kind === 'relation' && holdsForeignKey(field);
  const parent = find('orderWithRespectTo', orderWithRespectTo, 'a relation to one object', isParent);
  const position = fields.get(positionField);
  if (position?.kind !== 'scalar' || !['int', 'bigint'].includes(position.column.kind)) {
    const holder = binding.supplied ? 'property on its entity' : 'column in its table';
    problems.add(
      model.source,
      `${model.name} has orderWithRespectTo, which needs an integer "${positionField}" ${holder}.`,
    );
  } else if (parent) {
    model.orderWithRespectTo = parent;
    model.ordering = [{ field: position, descending: false }];
  }
}

function inheritedOptions({ declaration: { options }, proxyFor }: Binding) {
  const base: Partial<typeof options> = proxyFor ? inheritedOptions(proxyFor) : {};
  return {
    ordering: options.ordering ?? base.ordering,
    getLatestBy: options.getLatestBy ?? base.getLatestBy,
    display: options.display ?? base.display,
    orderWithRespectTo: options.orderWithRespectTo ?? base.orderWithRespectTo,
  };
}
