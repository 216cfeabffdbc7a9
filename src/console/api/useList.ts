import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useCall } from './useCall.js';
import { type Connection, connectionOf, usePages } from './usePages.js';

interface ListOptions {
  select: string;
  /** All must hold. */
  where?: object[];
  orderBy?: object[];
  size?: number;
}

/** One page of a model's generated list. */
export function useList<Node>(model: CatalogModel | undefined, { select, where = [], orderBy, size }: ListOptions) {
  const pages = usePages([model?.label, where, orderBy], size);
  const list = useCall<Connection<Node>>(
    model?.list
      ? {
          field: model.list,
          args: {
            where: [`${model.filterType}`, where.length > 0 ? { and: where } : undefined],
            orderBy: [`[${model.orderType}!]`, orderBy],
            first: ['Int', pages.size],
            after: ['String', pages.after],
          },
          select: connectionOf(select),
        }
      : null,
    { keepPreviousData: true },
  );
  return { list, pages };
}
