import { useWindowEvent } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import useSWR, { SWRConfig } from 'swr';
import type { Catalog } from '../../graphql/describe/catalog/catalogTypes.js';
import { Loaded } from '../ui/Loaded.js';
import { notify } from '../ui/notify.js';
import { Api } from './Api.js';
import { catalogCall } from './catalogCall.js';
import { readToken, tokenKey, writeToken } from './tokenStorage.js';
import { forgetUser, signOutKey, storageOf } from './userStorage.js';
import { type Session, SessionContext, type Viewer } from './useSession.js';

interface Props {
  endpoint: string;
  children: ReactNode;
}

export function SessionProvider({ endpoint, children }: Props) {
  const [token, setTokenState] = useState(readToken);
  useWindowEvent('storage', (event) => {
    if (event.key === signOutKey) forgetUser();
    if (event.key === tokenKey || event.key === null) setTokenState(readToken());
  });

  function setToken(next: string | null) {
    writeToken(next);
    setTokenState(next);
  }

  // The key drops the cache and all state with the token: nothing of one user is ever shown to the next.
  return (
    <SWRConfig key={token} value={{ provider: () => new Map(), shouldRetryOnError: false, dedupingInterval: 500 }}>
      <LoadedSession load={() => loadSession(endpoint, token, setToken)}>{children}</LoadedSession>
    </SWRConfig>
  );
}

function LoadedSession({ load, children }: { load: () => Promise<Session>; children: ReactNode }) {
  const session = useSWR('session', load, { revalidateOnFocus: false });
  if (session.data) return <SessionContext value={session.data}>{children}</SessionContext>;
  return (
    <main className="page">
      <Loaded from={session}>{() => null}</Loaded>
    </main>
  );
}

async function loadSession(endpoint: string, token: string | null, setToken: Session['setToken']): Promise<Session> {
  function onTokenRefused() {
    setToken(null);
    notify('Your session has ended. Sign in again.', 'problem');
  }
  const catalog = await new Api({ endpoint, token, onTokenRefused }).call<Catalog>(catalogCall);
  const api = new Api({ endpoint, token, onTokenRefused, renamed: catalog.renamed });
  const viewer = await api.call<Viewer | null>({
    builtIn: 'viewer',
    select: 'id isStaff isSuperuser roles permissions',
  });
  return {
    api,
    storage: storageOf(viewer?.id),
    catalog,
    viewer,
    setToken,
    builtIn: catalog.builtIn,
    isBuiltIn: (label) => Object.values(catalog.builtIn).includes(label),
    model: (label) => catalog.models.find((model) => model.label === label),
    holds: (permission) => viewer !== null && (viewer.isSuperuser || viewer.permissions.includes(permission)),
  };
}
