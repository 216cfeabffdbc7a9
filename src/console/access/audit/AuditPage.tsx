import { Button, Group, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { HistoryIcon, XIcon } from '@primer/octicons-react';
import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useList } from '../../api/useList.js';
import { useSession } from '../../api/useSession.js';
import { Nothing } from '../../objects/FieldValue.js';
import { ObjectName } from '../../objects/ObjectName.js';
import { NotFoundPage } from '../../shell/deadEnds.js';
import { setParams, useRoute } from '../../shell/route.js';
import { capitalize } from '../../ui/capitalize.js';
import { Empty } from '../../ui/Empty.js';
import { ListTable } from '../../ui/ListTable.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { Time } from '../../ui/Time.js';
import { actionName } from '../actionName.js';
import { AuditDetails } from './AuditDetails.js';
import { ModelSelect, ParamPicker } from '../paramFilters.js';
import { RecordedName } from './RecordedName.js';

interface AuditEvent {
  id: string;
  at: string;
  actorId: string | null;
  action: string;
  model: string | null;
  objectId: string | null;
  details: Record<string, unknown>;
}

export function AuditPage() {
  const model = useBuiltInModel('auditEvent');
  const { builtIn } = useSession();
  const { params } = useRoute();
  const text = params.get('q') ?? '';
  const [search] = useDebouncedValue(text.trim(), 200);
  const where = [
    ...(search ? [{ action: { icontains: search } }] : []),
    ...params.getAll('actor').map((eq) => ({ actorId: { eq } })),
    ...params.getAll('model').map((eq) => ({ model: { eq } })),
    ...params.getAll('object').map((eq) => ({ objectId: { eq } })),
  ];
  const events = useList<AuditEvent>(model, { select: 'id at actorId action model objectId details', where });
  if (!model?.list) return <NotFoundPage />;

  const object = params.get('object');
  const filters = (
    <Group gap="xs">
      <SearchBox label="Search actions" />
      <ParamPicker name="actor" model={builtIn.user} label="User" />
      <ModelSelect />
      {object && (
        <Button
          variant="light"
          size="compact-sm"
          rightSection={<XIcon size={14} aria-label="Remove" />}
          onClick={() => setParams({ object: null })}
        >
          <ObjectName label={params.get('model') ?? ''} id={object} plain />
        </Button>
      )}
    </Group>
  );
  return (
    <Page title="Audit trail" description="Every change to a grant, request, group, role or account, newest first.">
      <Panel controls={filters}>
        <ListTable
          label="Events"
          from={events}
          empty={<Empty icon={HistoryIcon} title="No events" text={where.length > 0 && 'None match the filters.'} />}
          columns={[
            { title: 'When', cell: ({ at }) => <Time iso={at} /> },
            {
              title: 'Who',
              cell: ({ actorId }) =>
                actorId ? <RecordedName label={builtIn.user} id={actorId} /> : <Text c="dimmed">System</Text>,
            },
            {
              title: 'Action',
              cell: ({ action }) => (
                <div className="clipped">
                  {capitalize(actionName(action.replace('.', ': ')))}
                  <span className="source">{action}</span>
                </div>
              ),
            },
            { title: 'On', cell: (event) => <Subject {...event} /> },
            { title: 'Details', cell: ({ details }) => <AuditDetails details={details} /> },
          ]}
        />
      </Panel>
    </Page>
  );
}

function Subject({ model, objectId }: AuditEvent) {
  if (!model) return <Nothing />;
  return (
    <div className="clipped" style={{ maxWidth: '13rem' }}>
      {objectId && <RecordedName label={model} id={objectId} />}
      <Text c="dimmed" fz="xs">
        {model}
      </Text>
    </div>
  );
}
