import { badInput } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import type { Filter } from '../model/filter.js';
import { holdsForeignKey, type Column, type Field, type Model } from '../model/model.js';

/** The filter behind `owner: "a.b"`, and who that is in plain English. A path that ends at a group means its members. */
export function ownerFilter(model: Model, path: string): { filter: Filter; who: string } {
  const fields: Field[] = [];

  function walk(at: Model, [name = '', ...rest]: readonly string[]): Filter {
    const field = at.fields.get(name);
    if (!field || field.kind === 'computed') {
      const stored = [...at.fields.values()].filter(({ kind }) => kind !== 'computed').map((f) => f.name);
      throw badInput(`owner "${path}": ${at.name} has no stored field "${name}".${didYouMean(name, stored)}`);
    }
    fields.push(field);
    if (field.kind === 'scalar') {
      if (rest.length > 0)
        throw badInput(`owner "${path}": ${at.name}.${name} is not a relation, so the path must end there.`);
      return isViewer(field, field.column, field.primary ? at : undefined);
    }
    if (rest.length > 0) return { kind: 'some', relation: field, filter: walk(field.target, rest) };
    const { target, local, remote } = field;
    const [key, second] = target.key;
    if (!key || second)
      throw badInput(`owner "${path}": ${target.name} has a composite key, which cannot be a viewer's id.`);
    if (holdsForeignKey(field) && local[0] && remote[0]?.name === key.name) return isViewer(field, local[0], target);
    return { kind: 'some', relation: field, filter: isViewer(field, key, target) };
  }

  function isViewer(field: Field, column: Column, keyOf: Model | undefined): Filter {
    if (!['text', 'int', 'bigint', 'uuid', 'other', 'decimal'].includes(column.kind)) {
      throw badInput(`owner "${path}" must end at the viewer's id, but ends at a column of type ${column.type}.`);
    }
    if (keyOf?.builtin === 'Group')
      return { kind: 'compare', field, column, operator: 'in', operand: { kind: 'groups' } };
    const operand = { kind: 'variable', root: 'user', path: ['id'] } as const;
    return { kind: 'compare', field, column, operator: column.array ? 'contains' : 'eq', operand };
  }

  const filter = walk(model, path.split('.'));
  return { filter, who: describeOwner(model, fields) };
}

function describeOwner(model: Model, path: readonly Field[]): string {
  const last = path.at(-1);
  const fields = last?.kind === 'scalar' && last.primary ? path.slice(0, -1) : path;
  const end = fields.at(-1);
  if (!end) return model.builtin === 'Group' ? 'its members' : `that ${model.verboseName}`;
  const names = fields.map((field) => field.verboseName.replace(/ id$/, '').replace(/^created by$/, 'creator'));
  const who = `the ${names.join("'s ").replaceAll("s's ", "s' ")}`;
  return end.kind === 'relation' && end.target.builtin === 'Group' ? `the members of ${who}` : who;
}
