import type { GraphQLResolveInfo } from 'graphql';
import { badInput } from '../../base/errors.js';
import type { Model, Relation } from '../../model/model.js';
import { Selection } from '../../reads/Selection.js';
import type { GeneratedNames } from '../schema/generatedNames.js';
import { filterOf, orderingOf, sizeOf } from './listArguments.js';
import { selectedFields } from './lookAhead.js';
import { Page } from './Page.js';
import type { ListRead } from './Reader.js';
import { rowOf, type Call, type Resolve } from './Resolve.js';

/** Serves a keyset connection: at the root or, with `relation`, under each parent. */
export function connectionResolver(model: Model, names: GeneratedNames, relation?: Relation): Resolve {
  return async (call) => {
    const { reader } = call.operation;
    const { read, size, behind, needsRows } = await reader.plan(call.info, names, () =>
      planPage(call, model, names, relation),
    );
    const parent = relation && rowOf(call.parent).key;
    const found = needsRows ? await reader.list(read, parent) : [];
    const rows = found.slice(0, size);
    const ahead = () => found.length > size;
    const back = async () => behind !== undefined && (await reader.list(behind, parent)).length > 0;
    return new Page({
      rows: read.backwards ? rows.toReversed() : rows,
      cursorOf: (row) => read.ordering.cursorOf(row.cells),
      totalCount: () => reader.count(read, parent),
      hasNextPage: read.backwards ? back : ahead,
      hasPreviousPage: read.backwards ? ahead : back,
    });
  };
}

/** What a connection field selects, with the selections on its objects gathered from `nodes` and `edges`. */
export function connectionFields(info: GraphQLResolveInfo, names: GeneratedNames) {
  const fields = selectedFields(info, names.connection, info.fieldNodes);
  const inEdges = selectedFields(info, names.edge, fields.get('edges') ?? []);
  return { fields, nodes: [...(fields.get('nodes') ?? []), ...(inEdges.get('node') ?? [])] };
}

async function planPage(
  { operation, args, info }: Call,
  model: Model,
  names: GeneratedNames,
  relation: Relation | undefined,
) {
  const { reader, judge } = operation;
  const [first, last] = [sizeOf(judge, 'first', args.first), sizeOf(judge, 'last', args.last)];
  if (first !== undefined && last !== undefined) throw badInput('Give "first" or "last", not both.', 'last');
  const { fields, nodes } = connectionFields(info, names);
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
  const selected = [...fields.keys()];
  const cursors = selected.some((name) => !['nodes', 'totalCount', '__typename'].includes(name));
  const selection = await reader.select(model, nodes, info);
  // One more row than the page holds says whether there is another page.
  const read: ListRead = {
    relation,
    selection,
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
    selection: new Selection(model, selection.visible),
    bounds: [{ position: start.position, before: !backwards, inclusive: true }],
    backwards: !backwards,
    limit: 1,
  };
  return { read, size, behind, needsRows: cursors || fields.has('nodes') };
}
