import { GrantlineError } from '../../base/errors.js';
import { parseId } from '../../model/ids.js';
import type { Model, OrderTerm, Relation, ScalarField } from '../../model/model.js';
import { always, and } from '../../policy/condition.js';
import { filterOf, orderingBy, orderingOf, requireReadable, sizeOf } from './listArguments.js';
import type { ListRead } from './Reader.js';
import { reading, rowOf, type Resolve } from './Resolve.js';

const unpaged = { bounds: [], backwards: false, cursors: false };

export function getResolver(model: Model): Resolve {
  return async ({ operation, args, info }) => {
    const wanted = [{ key: parseId(model, args.id, 'id') }];
    const [row] = await operation.presuming(info, ({ reader }) => reader.objects(model, wanted, info));
    return row;
  };
}

/** Finds an object as `where` would, so a hidden value finds nothing. */
export function uniqueResolver({ model, name }: ScalarField): Resolve {
  return async ({ operation, args, info }) => {
    const [row = null] = await operation.reader.list({
      ...unpaged,
      relation: undefined,
      filter: await filterOf(operation, model, { [name]: { eq: args[name] } }),
      ordering: await orderingBy(operation, model, []),
      plan: await operation.reader.bind(model, info),
      limit: 1,
      few: true,
    });
    return row;
  };
}

/** The last object in the order of `getLatestBy`, among those that have a value there. */
export function latestResolver(model: Model, term: OrderTerm): Resolve {
  return async ({ operation, args, info }) => {
    const { reader, judge } = operation;
    await requireReadable(operation, term.field, 'sort by');
    const dated = and(await judge.binder.field(term.field), { kind: 'present', column: term.field.column });
    const [row = null] = await reader.list({
      ...unpaged,
      relation: undefined,
      filter: and(await filterOf(operation, model, args.where), dated),
      ordering: await orderingBy(operation, model, [term]),
      plan: await reader.bind(model, info),
      backwards: true,
      limit: 1,
    });
    return row;
  };
}

export function toOneResolver(relation: Relation): Resolve {
  const { target } = relation;
  const readApart: Resolve = ({ operation, parent, info }) => {
    const { reader } = operation;
    const row = rowOf(parent);
    const listRead = async (): Promise<ListRead> => ({
      ...unpaged,
      relation,
      filter: always,
      ordering: await orderingBy(operation, target, []),
      plan: await reader.bind(target, info),
      limit: 1,
    });
    return reader.once(info, relation, listRead).then(async (read) => (await reader.list(read, row))[0] ?? null);
  };
  return reading((parent) => rowOf(parent).joined(relation), readApart);
}

export function toManyResolver(relation: Relation, connection: string | undefined): Resolve {
  const { target } = relation;
  return async ({ operation, parent, args, info }) => {
    const { reader, judge } = operation;
    const { pageSize } = judge.engine.limits;
    const read = await reader.once(info, relation, async (): Promise<ListRead> => ({
      ...unpaged,
      relation,
      limit: sizeOf(judge, 'first', args.first) ?? pageSize + 1,
      filter: await filterOf(operation, target, args.where),
      ordering: await orderingOf(operation, target, args.orderBy),
      plan: await reader.bind(target, info),
    }));
    const rows = await reader.list(read, rowOf(parent));
    if (rows.length <= pageSize) return rows;
    const way = connection ? `Page it with "${connection}", or give` : 'Give';
    throw new GrantlineError(
      'LIMIT_EXCEEDED',
      `"${relation.name}" has more than ${pageSize} items. ${way} "first" or "where".`,
    );
  };
}
