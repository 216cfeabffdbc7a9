import { Anchor, Group } from '@mantine/core';
import { KeyIcon } from '@primer/octicons-react';
import { useSession } from '../../api/useSession.js';
import { href, useRoute } from '../../shell/route.js';
import { Empty } from '../../ui/Empty.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { GrantButton } from './GrantButton.js';
import { GrantTable } from './GrantTable.js';
import { mayGrantOnModels } from './mayGrantOnModels.js';
import { ModelSelect, ParamPicker } from '../paramFilters.js';
import { permissionName } from '../permissionName.js';

export function GrantsPage() {
  const session = useSession();
  const { params } = useRoute();
  const where = [
    ...params.getAll('user').map((eq) => ({ userId: { eq } })),
    ...params.getAll('group').map((eq) => ({ group: { id: { eq } } })),
    ...params.getAll('model').map((eq) => ({ model: { eq } })),
  ];
  const user = params.get('user');
  const filters = (
    <Group gap="xs">
      <ParamPicker name="user" model={session.builtIn.user} label="User" />
      <ParamPicker name="group" model={session.builtIn.group} label="Group" />
      <ModelSelect />
      {user && session.holds(permissionName(session.builtIn.grant, 'view')) && (
        <Anchor href={href('access', user)}>All that this user can reach</Anchor>
      )}
    </Group>
  );
  return (
    <Page
      title="Grants"
      description="Those that you hold, made or may manage. To grant on objects, open one or select several in a list."
      controls={mayGrantOnModels(session) && <GrantButton variant="filled" />}
    >
      <Panel controls={filters}>
        <GrantTable
          where={where}
          size={25}
          empty={
            <Empty
              icon={KeyIcon}
              title="No grants"
              text={where.length > 0 ? 'None match the filters.' : 'Rules in the schema give access without a grant.'}
            />
          }
        />
      </Panel>
    </Page>
  );
}
