import { LockIcon } from '@primer/octicons-react';
import type { CatalogModel } from '../../graphql/catalog/catalogTypes.js';
import { RequestButton } from '../access/RequestButton.js';
import { useSession } from '../api/useSession.js';
import { href } from '../shell/route.js';
import { SignInButton } from '../shell/SignInButton.js';
import { capitalize } from '../ui/capitalize.js';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';

/** The server gives one answer for a hidden object and a missing one, and so does this page. */
export function MissingObjectPage({ model, id }: { model: CatalogModel; id: string }) {
  const { viewer } = useSession();
  const view = model.permissions.find(({ action }) => action === 'view');
  return (
    <Page title="Not found" parent={{ title: capitalize(model.verboseNamePlural), href: href('objects', model.label) }}>
      <Panel>
        <Empty icon={LockIcon} title={`This ${model.verboseName} does not exist, or you may not view it`}>
          {!viewer && <SignInButton />}
          {viewer && !viewer.isSuperuser && view && model.objectGrants && (
            <RequestButton permission={view} id={id} label="Request access" variant="filled" size="sm" mt="xs" />
          )}
        </Empty>
      </Panel>
    </Page>
  );
}
