import { lazy } from 'react';
import { AuditPage } from '../access/audit/AuditPage.js';
import { GrantsPage } from '../access/granting/GrantsPage.js';
import { RequestsPage } from '../access/requests/RequestsPage.js';
import { UserAccessPage } from '../access/review/UserAccess.js';
import { useSession } from '../api/useSession.js';
import { AddPage } from '../objects/AddPage.js';
import { ChangePage } from '../objects/ChangePage.js';
import { ListPage } from '../objects/ListPage.js';
import { MissingObjectPage } from '../objects/MissingObjectPage.js';
import { ObjectPage } from '../objects/ObjectPage.js';
import { NotFoundPage, SignInPage } from './deadEnds.js';

const Playground = lazy(async () => ({ default: (await import('../playground/Playground.js')).Playground }));
const DocsRoutes = lazy(async () => ({ default: (await import('../docs/DocsRoutes.js')).DocsRoutes }));

export function Routes({ path }: { path: string[] }) {
  const { viewer, model: findModel } = useSession();
  const [section, ...rest] = path;
  if (section === '') return <Playground />;
  if (section === 'docs') return <DocsRoutes path={rest} />;

  const [label, id, verb] = rest;
  const model = findModel(label);
  if (model && section === 'add') return <AddPage model={model} />;
  if (model && section === 'objects') {
    if (id === undefined) return <ListPage model={model} />;
    return verb === 'change' ? <ChangePage model={model} id={id} /> : <ObjectPage model={model} id={id} />;
  }
  if (section === 'objects' && label && id) return <MissingObjectPage label={label} id={id} />;

  if (!viewer) return <SignInPage />;
  if (section === 'requests') return <RequestsPage viewer={viewer} />;
  if (section === 'grants') return <GrantsPage />;
  if (section === 'access') return <UserAccessPage user={label || viewer.id} />;
  if (section === 'audit') return <AuditPage />;
  return <NotFoundPage />;
}
