import { badInput } from '../../base/errors.js';
import type { Model, Relation } from '../../model/model.js';
import { keysPlan } from '../../reads/ReadPlan.js';
import { Connection } from './Connection.js';
import { filterOf, orderingOf, sizeOf } from './listArguments.js';
import type { ListRead } from './Reader.js';
import { rowOf, type Call, type Resolve } from './Resolve.js';

/** Serves a keyset connection: at the root or, with `relation`, under each parent. */
export function connectionResolver(model: Model, relation?: Relation): Resolve {
  return async (call) => {
    const { reader } = call.operation;
    const { read, size, behind, needsRows } = await reader.once(call.info, Connection, () =>
      pageRead(call, model, relation),
    );
    const parent = relation && rowOf(call.parent).key;
    const found = needsRows ? await reader.list(read, parent) : [];
    const rows = found.slice(0, size);
    const ahead = () => found.length > size;
    const back = async () => behind !== undefined && (await reader.list(behind, parent)).length > 0;
    return new Connection({
      rows: read.backwards ? rows.toReversed() : rows,
      cursorOf: (row) => read.ordering.cursorOf(row.cells),
      totalCount: () => reader.count(read, parent),
      hasNextPage: read.backwards ? back : ahead,
      hasPreviousPage: read.backwards ? ahead : back,
    });
  };
}

async function pageRead({ operation, args, info }: Call, model: Model, relation: Relation | undefined) {
  const { reader, judge } = operation;
  const [first, last] = [sizeOf(judge, 'first', args.first), sizeOf(judge, 'last', args.last)];
  if (first !== undefined && last !== undefined) throw badInput('Give "first" or "last", not both.', 'last');
  const filter = await filterOf(operation, model, args.where);
  const ordering = await orderingOf(operation, model, args.orderBy);
  const bounds = (['after', 'before'] as const).flatMap((name) => {
    const cursor = args[name];
    return typeof cursor === 'string'
      ? [{ position: ordering.parseCursor(cursor, name), before: name === 'before' }]
      : [];
  });
  const backwards = last !== undefined || (first === undefined && bounds[0]?.before === true);
  const { defaultPageSize, pageSize } = judge.engine.limits;
  const size = first ?? last ?? Math.min(defaultPageSize, pageSize);
  const selected = reader
    .fieldOf(info)
    .below()
    .map(({ name }) => name);
  const cursors = selected.some((name) => !['nodes', 'totalCount', '__typename'].includes(name));
  const plan = await reader.bind(model, info);
  // One more row than the page holds says whether there is another page.
  const read: ListRead = {
    relation,
    plan,
    filter,
    ordering,
    bounds,
    backwards,
    limit: size + Number(cursors),
    cursors,
  };

  const start = bounds.find(({ before }) => before === backwards);
  const behind: ListRead | undefined = start && {
    ...read,
    plan: keysPlan(model, plan.visible),
    bounds: [{ position: start.position, before: !backwards, inclusive: true }],
    backwards: !backwards,
    limit: 1,
  };
  return { read, size, behind, needsRows: cursors || selected.includes('nodes') };
}
