import { Button } from '@mantine/core';
import { PencilIcon } from '@primer/octicons-react';
import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { AccessPanels } from '../access/AccessPanels.js';
import { GroupMembers } from '../access/GroupMembers.js';
import { HolderGrants } from '../access/granting/HolderGrants.js';
import { OuterGroups } from '../access/OuterGroups.js';
import { UserAccess } from '../access/review/UserAccess.js';
import { SetPasswordButton } from '../access/SetPasswordButton.js';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { NotFoundPage } from '../shell/deadEnds.js';
import { href, navigate } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Facts } from '../ui/Facts.js';
import { Loaded } from '../ui/Loaded.js';
import { notify } from '../ui/notify.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { ActionButtons } from './ActionButtons.js';
import { DeleteButton } from './DeleteButton.js';
import { FieldValue } from './FieldValue.js';
import { MissingObjectPage } from './MissingObjectPage.js';
import { allows, fieldSelection, type ModelObject, nameOf, viewerCanSelection } from './modelObject.js';
import { RelatedObjects } from './RelatedObjects.js';

export function ObjectPage({ model, id }: { model: CatalogModel; id: string }) {
  const session = useSession();
  const isGroup = model.label === session.builtIn.group;
  const fields = model.fields.filter((field) => !isGroup || !['userIds', 'subgroups'].includes(field.name));
  const isPaged = (field: CatalogField) => field.connection !== null;
  const inline = fields.filter((field) => !isPaged(field));
  const select = ['_id', viewerCanSelection(model), ...inline.map((field) => fieldSelection(field, session))].join(' ');
  const found = useCall<ModelObject | null>(model.get ? { field: model.get, args: { id: ['ID!', id] }, select } : null);
  if (!model.get) return <NotFoundPage text={`The schema offers no way to read a single ${model.verboseName}.`} />;

  return (
    <Loaded from={found}>
      {(object) =>
        object === null ? (
          <MissingObjectPage label={model.label} id={id} />
        ) : (
          <Page
            title={nameOf(model, object)}
            parent={{ title: capitalize(model.verboseNamePlural), href: href('objects', model.label) }}
            controls={<Controls model={model} object={object} />}
          >
            <Panel>
              <Facts
                facts={inline.map((field) => [
                  capitalize(field.verboseName),
                  <FieldValue key={field.name} field={field} object={object} />,
                ])}
              />
            </Panel>
            {fields.filter(isPaged).map((field) => (
              <RelatedObjects key={field.name} model={model} id={object._id} field={field} />
            ))}
            {isGroup && <GroupMembers model={model} group={object} />}
            {isGroup && <OuterGroups model={model} id={object._id} />}
            {model.label === session.builtIn.user && session.viewer && <UserAccess user={object._id} />}
            <HolderGrants model={model} object={object} />
            <AccessPanels model={model} object={object} />
          </Page>
        )
      }
    </Loaded>
  );
}

function Controls({ model, object }: { model: CatalogModel; object: ModelObject }) {
  const { viewer, builtIn } = useSession();
  const deleteField = allows(object, 'delete') && model.delete;
  return (
    <>
      <ActionButtons model={model} object={object} />
      {model.label === builtIn.user && viewer?.isSuperuser && viewer.id !== object._id && (
        <SetPasswordButton id={object._id} />
      )}
      {deleteField && (
        <DeleteButton
          model={model}
          objects={[object]}
          call={{ field: deleteField, args: { id: ['ID!', object._id] } }}
          onDeleted={() => {
            notify(`${capitalize(model.verboseName)} deleted.`);
            navigate(href('objects', model.label));
          }}
        />
      )}
      {model.update && allows(object, 'change') && (
        <Button component="a" href={href('objects', model.label, object._id, 'change')} leftSection={<PencilIcon />}>
          Change
        </Button>
      )}
    </>
  );
}
