import { createContext, use } from 'react';
import type { BuiltInLabels, Catalog, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Api } from './Api.js';
import type { UserStorage } from './userStorage.js';

export interface Viewer {
  id: string;
  isStaff: boolean;
  isSuperuser: boolean;
  roles: string[];
  permissions: string[];
}

export interface Session {
  api: Api;
  storage: UserStorage;
  catalog: Catalog;
  viewer: Viewer | null;
  builtIn: BuiltInLabels;
  isBuiltIn(label: string): boolean;
  model(label: string | null | undefined): CatalogModel | undefined;
  /** Whether the viewer holds this permission on its whole model. */
  holds(permission: string): boolean;
  setToken(token: string | null): void;
}

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('useSession needs a SessionProvider above it.');
  return session;
}
