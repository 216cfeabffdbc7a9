import DataLoader from 'dataloader';
import useSWR from 'swr';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Api } from '../api/Api.js';
import { useSession } from '../api/useSession.js';
import { isModelObject, type ModelObject, nameSelection } from './modelObject.js';

type Wanted = readonly [model: CatalogModel, id: string];

const loaders = new WeakMap<Api, DataLoader<Wanted, ModelObject | null>>();

/** Null where the object is hidden or missing, and undefined while loading. A table's look-ups share one request. */
export function useObjectName(model: CatalogModel | undefined, id: string): ModelObject | null | undefined {
  const { api } = useSession();
  const { data, error } = useSWR(
    model?.get && `name ${model.label} ${id}`,
    () => model && loadObjectName(api, model, id),
    {
      revalidateOnFocus: false,
    },
  );
  return error || !model?.get ? null : data;
}

export function loadObjectName(api: Api, model: CatalogModel, id: string): Promise<ModelObject | null> {
  const loader =
    loaders.get(api) ??
    new DataLoader((all: readonly Wanted[]) => load(api, all), {
      cache: false,
      maxBatchSize: 50,
      batchScheduleFn: (dispatch) => setTimeout(dispatch, 10),
    });
  loaders.set(api, loader);
  return loader.load([model, id]);
}

async function load(api: Api, all: readonly Wanted[]): Promise<(ModelObject | null)[]> {
  const definitions = all.map((_, index) => `$n${index}: ID!`);
  const fields = all.map(([model], index) => `n${index}: ${model.get}(id: $n${index}) { ${nameSelection(model)} }`);
  const { data } = await api.send({
    query: `query Names(${definitions.join(', ')}) { ${fields.join(' ')} }`,
    variables: Object.fromEntries(all.map(([, id], index) => [`n${index}`, id])),
  });
  return all.map((_, index) => data?.[`n${index}`]).map((found) => (isModelObject(found) ? found : null));
}
