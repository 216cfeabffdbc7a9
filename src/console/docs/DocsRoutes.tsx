import './docs.css';
import { LockIcon } from '@primer/octicons-react';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { NotFoundPage } from '../shell/deadEnds.js';
import { SignInButton } from '../shell/SignInButton.js';
import { Empty } from '../ui/Empty.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { BookmarkletsPage } from './BookmarkletsPage.js';
import { DiagramPage } from './DiagramPage.js';
import { DirectivesPage } from './DirectivesPage.js';
import { MatrixPage } from './MatrixPage.js';
import { type Meta, metaCall } from './meta.js';
import { ModelPage } from './ModelPage.js';
import { ModelsPage } from './ModelsPage.js';
import { PermissionPage } from './PermissionPage.js';
import { ResolverPage } from './ResolverPage.js';
import { ResolversPage } from './ResolversPage.js';

export function DocsRoutes({ path }: { path: string[] }) {
  const { catalog, viewer } = useSession();
  const meta = useCall<Meta>(catalog.meta ? metaCall : null, { revalidateOnFocus: false, revalidateIfStale: false });
  if (catalog.meta) return <Loaded from={meta}>{(loaded) => <DocsPage meta={loaded} path={path} />}</Loaded>;
  return (
    <Page title="Docs">
      <Panel>
        <Empty icon={LockIcon} title="Not allowed" text="The docs are for staff and internal addresses.">
          {!viewer && <SignInButton />}
        </Empty>
      </Panel>
    </Page>
  );
}

function DocsPage({ meta, path: [section = 'models', name] }: { meta: Meta; path: string[] }) {
  switch (section) {
    case 'models': {
      if (!name) return <ModelsPage meta={meta} />;
      const wanted = name.toLowerCase();
      const model = meta.models.find(({ label, objectName }) => [label, objectName.toLowerCase()].includes(wanted));
      return model ? <ModelPage meta={meta} model={model} /> : <NotFoundPage text={`There is no model “${name}”.`} />;
    }
    case 'resolvers':
      return name ? <ResolverPage meta={meta} names={name} /> : <ResolversPage meta={meta} />;
    case 'permissions':
      return <PermissionPage meta={meta} name={name ?? ''} />;
    case 'directives':
      return <DirectivesPage meta={meta} />;
    case 'diagram':
      return <DiagramPage meta={meta} />;
    case 'matrix':
      return <MatrixPage meta={meta} />;
    case 'bookmarklets':
      return <BookmarkletsPage />;
    default:
      return <NotFoundPage />;
  }
}
