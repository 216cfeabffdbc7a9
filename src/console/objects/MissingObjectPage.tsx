import { LockIcon } from '@primer/octicons-react';
import { permissionName } from '../access/permissionName.js';
import { RequestButton } from '../access/requests/RequestButton.js';
import { useSession } from '../api/useSession.js';
import { href } from '../shell/route.js';
import { SignInButton } from '../shell/SignInButton.js';
import { capitalize } from '../ui/capitalize.js';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';

/**
 * The server gives one answer for a hidden object and a missing one, and so does this page. It needs only the label,
 * since a link may lead to a model that the viewer's catalog leaves out.
 */
export function MissingObjectPage({ label, id }: { label: string; id: string }) {
  const { viewer, model: findModel } = useSession();
  const model = findModel(label);
  const view = { name: permissionName(label, 'view'), action: 'view', onObject: true };
  return (
    <Page
      title="Not found"
      parent={model && { title: capitalize(model.verboseNamePlural), href: href('objects', label) }}
    >
      <Panel>
        <Empty icon={LockIcon} title={`This ${model?.verboseName ?? 'object'} does not exist, or you may not view it`}>
          {!viewer && <SignInButton />}
          {viewer && !viewer.isSuperuser && model?.objectGrants !== false && (
            <RequestButton permission={view} id={id} label="Request access" variant="filled" size="sm" mt="xs" />
          )}
        </Empty>
      </Panel>
    </Page>
  );
}
