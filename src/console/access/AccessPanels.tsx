import { Anchor, Group, SimpleGrid, Text } from '@mantine/core';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import { allows, type ModelObject } from '../objects/modelObject.js';
import { href } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Note } from '../ui/Note.js';
import { Panel } from '../ui/Panel.js';
import { Verdict } from '../ui/Verdict.js';
import { actionName } from './actionName.js';
import { GrantButton } from './granting/GrantButton.js';
import { GrantTable } from './granting/GrantTable.js';
import { Holders } from './Holders.js';
import { permissionName } from './permissionName.js';
import { RequestButton } from './requests/RequestButton.js';
import { WhyButton } from './WhyButton.js';

interface Props {
  model: CatalogModel;
  object: ModelObject;
}

/** What the viewer may do with an object and, for those who administer it, what others may. */
export function AccessPanels({ model, object }: Props) {
  const session = useSession();
  if (!session.viewer) return null;
  const shares = allows(object, 'share');
  const administers = shares || session.holds(permissionName(session.builtIn.grant, 'view'));
  const auditLink = `${href('audit')}?${new URLSearchParams({ model: model.label, object: object._id })}`;
  const controls = (
    <Group gap="sm">
      {session.model(session.builtIn.auditEvent) && <Anchor href={auditLink}>History</Anchor>}
      {(shares || session.holds(permissionName(session.builtIn.grant, 'add'))) && (
        <GrantButton model={model} objects={[object]} size="compact-sm" />
      )}
    </Group>
  );
  return (
    <>
      <SimpleGrid cols={{ base: 1, sm: administers ? 2 : 1 }}>
        <OwnAccess model={model} object={object} />
        {administers && <Holders model={model} id={object._id} />}
      </SimpleGrid>
      {administers && model.objectGrants && (
        <Panel title={`Grants on this ${model.verboseName}`} controls={controls}>
          <GrantTable
            where={[{ model: { eq: model.label }, objectId: { eq: object._id } }]}
            omit="target"
            empty={<Note>None. Access comes from rules, or from grants on all {model.verboseNamePlural}.</Note>}
          />
        </Panel>
      )}
    </>
  );
}

function OwnAccess({ model, object }: Props) {
  return (
    <Panel title="Your access">
      <div className="rows">
        {model.permissions
          .filter(({ onObject }) => onObject)
          .map((permission) => (
            <Group key={permission.name} gap={8} wrap="nowrap" py={6}>
              <Verdict yes={allows(object, permission.action)} />
              <Text mr="auto">{capitalize(actionName(permission.action))}</Text>
              {model.objectGrants && !allows(object, permission.action) && (
                <RequestButton
                  permission={permission}
                  id={object._id}
                  label="Request"
                  aria-label={`Request to ${actionName(permission.action)}`}
                />
              )}
              <WhyButton permission={permission} id={object._id} />
            </Group>
          ))}
      </div>
    </Panel>
  );
}
