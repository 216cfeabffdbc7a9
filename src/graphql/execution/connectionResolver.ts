import { badInput } from '../../base/errors.js';
import type { Model, Relation } from '../../model/model.js';
import type { ListQuery } from '../../reads/ListQuery.js';
import { keysPlan } from '../../reads/ReadPlan.js';
import type { Row } from '../../reads/Row.js';
import type { Reading } from '../Operation.js';
import { Connection, type ConnectionParts } from './Connection.js';
import { filterOf, orderingOf, sizeOf, type Asker } from './listArguments.js';
import type { ListRead } from './Reader.js';
import { rowOf, type Call, type Resolve } from './Resolve.js';

/** The statements of one page. */
interface PageQuery {
  readonly query: ListRead;
  readonly size: number;
  /** Finds a row on the other side of the cursor that the page starts from. */
  readonly behind: ListRead | undefined;
}

interface Lists {
  list(query: ListRead): Promise<Row[]>;
  count(query: ListRead): Promise<number>;
}

/** Serves a keyset connection: at the root or, with `relation`, under each parent. */
export function connectionResolver(model: Model, relation?: Relation): Resolve {
  async function bind(operation: Reading, { args, info }: Call) {
    const { reader, blueprint } = operation;
    const totals = blueprint.generated.get(model)?.totals;
    const withoutRows = ['totalCount', '__typename', totals?.aggregateField, totals?.groupsField];
    const selected = reader
      .fieldOf(info)
      .below()
      .filter(({ name }) => !withoutRows.includes(name));
    const cursors = selected.some(({ name }) => name !== 'nodes');
    const page = await pageQueryOf(operation, args, { plan: await reader.bind(model, info), cursors, relation });
    return { page, needsRows: selected.length > 0 };
  }

  async function read(operation: Reading, call: Call) {
    const { reader } = operation;
    const { page, needsRows } = await reader.once(call.info, Connection, () => bind(operation, call));
    const parent = relation && rowOf(call.parent);
    const lists: Lists = {
      list: (query) => (needsRows ? reader.list(query, parent) : Promise.resolve([])),
      count: (query) => reader.count(query, parent),
    };
    return connectionOf(page, lists, { list: page.query, parent });
  }

  return (call) =>
    relation ? read(call.operation, call) : call.operation.presuming(call.info, (operation) => read(operation, call));
}

export async function connectionOf(
  { query, size, behind }: PageQuery,
  lists: Lists,
  whole?: ConnectionParts['whole'],
): Promise<Connection> {
  const found = await lists.list(query);
  const rows = found.slice(0, size);
  const ahead = () => found.length > size;
  const back = async () => behind !== undefined && (await lists.list(behind)).length > 0;
  return new Connection({
    rows: query.backwards ? rows.toReversed() : rows,
    whole,
    cursorOf: (row) => query.ordering.cursorOf(row.cells),
    totalCount: () => lists.count(query),
    hasNextPage: query.backwards ? back : ahead,
    hasPreviousPage: query.backwards ? ahead : back,
  });
}

/** Reads the arguments of a connection. */
export async function pageQueryOf(
  asker: Asker,
  args: Call['args'],
  { plan, cursors, relation }: Pick<ListQuery, 'plan' | 'cursors'> & { relation?: Relation },
): Promise<PageQuery> {
  const { judge } = asker;
  const { model } = plan;
  const [first, last] = [sizeOf(judge, 'first', args.first), sizeOf(judge, 'last', args.last)];
  if (first !== undefined && last !== undefined) throw badInput('Give "first" or "last", not both.', 'last');
  const filter = await filterOf(asker, model, args.where);
  const ordering = await orderingOf(asker, model, args.orderBy);
  const bounds = (['after', 'before'] as const).flatMap((name) => {
    const cursor = args[name] ?? undefined;
    return cursor === undefined
      ? []
      : [{ position: ordering.parseCursor(String(cursor), name), before: name === 'before' }];
  });
  const backwards = last !== undefined || (first === undefined && bounds[0]?.before === true);
  const { defaultPageSize, pageSize } = judge.engine.limits;
  const size = first ?? last ?? Math.min(defaultPageSize, pageSize);
  // One more row than the page holds says whether there is another page.
  const query = { relation, plan, filter, ordering, bounds, backwards, limit: size + Number(cursors), cursors };

  const start = bounds.find(({ before }) => before === backwards);
  const behind = start && {
    ...query,
    plan: keysPlan(model, plan.visible),
    bounds: [{ position: start.position, before: !backwards, inclusive: true }],
    backwards: !backwards,
    limit: 1,
  };
  return { query, size, behind };
}
