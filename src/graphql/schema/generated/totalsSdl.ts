import { getNamedType } from 'graphql';
import type { Field, Model, ScalarField, ValueKind } from '../../../model/model.js';
import { canGroupBy, canTotal, intervals, kindOfTotal, totalNames, type TotalName } from '../../../model/totals.js';
import { described, fieldsOf } from './generatedNames.js';
import type { GeneratedSdl } from './GeneratedSdl.js';
import { totalsTypeOf, type TotalsNames } from './listNames.js';

/** The fields `aggregate` and `groups` of a model's connection. */
export function totalsSdl(sdl: GeneratedSdl, model: Model, own: TotalsNames): string[] {
  const { draft, names } = sdl;
  const declared = fieldsOf(draft, model.name);
  const typeOf = ({ name }: Field) => (declared[name] ? getNamedType(declared[name].type).name : 'String');
  const fields = [...model.fields.values()].filter(({ exposed, filterable }) => exposed && filterable);
  const numbers: Partial<Record<ValueKind, string>> = {
    int: 'Int',
    float: 'Float',
    bigint: names.type('BigInt'),
    decimal: names.type('Decimal'),
  };

  function members(total: TotalName): string[] {
    const suited = fields.filter((field): field is ScalarField => canTotal(total, field));
    if (total === 'min' || total === 'max') return suited.map((field) => `${field.name}: ${typeOf(field)}`);
    // An id or a scalar of the user's own is no quantity, whatever its column is.
    return suited
      .filter((field) => Object.values(numbers).includes(typeOf(field)))
      .map((field) => `${field.name}: ${numbers[kindOfTotal(total, field)]}`);
  }
  const totals = () => [
    'count: Int!',
    ...totalNames
      .filter((total) => members(total).length > 0)
      .map(
        (total) =>
          `${total}: ${sdl.define('type', totalsTypeOf(own, total), () => members(total), 'Null and hidden values do not count.')}!`,
      ),
  ];

  const result: string[] = [];
  if (own.aggregateField) {
    const aggregate = sdl.define('type', own.aggregate, totals);
    result.push(described('Over all that matches `where`, whatever the page.', `${own.aggregateField}: ${aggregate}!`));
  }
  const keys = fields.filter(canGroupBy).filter(({ name }) => !['true', 'false', 'null'].includes(name));
  if (own.groupsField && keys.length > 0) {
    const by = sdl.define('enum', own.groupField, () => keys.map(({ name }) => name));
    const interval = sdl.define('enum', names.generatedType('Interval'), () => intervals, 'A week starts on Monday.');
    const key = sdl.define(
      'type',
      own.groupKey,
      () => keys.map((field) => `${field.name}: ${typeOf(field)}`),
      'A field that is not in `by` is null.',
    );
    const group = sdl.define('type', own.group, () => [`key: ${key}!`, ...totals()]);
    result.push(
      described(
        'The same for each group, in the order of their keys. `interval` buckets dates and times, in `timeZone` or UTC.',
        `${own.groupsField}(by: [${by}!]!, interval: ${interval}, timeZone: String): [${group}!]!`,
      ),
    );
  }
  return result;
}
