import type { BuiltInLabels, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from './useSession.js';

export function useBuiltInModel(name: keyof BuiltInLabels): CatalogModel | undefined {
  const { model, builtIn } = useSession();
  return model(builtIn[name]);
}
