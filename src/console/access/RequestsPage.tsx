import { Group } from '@mantine/core';
import { InboxIcon } from '@primer/octicons-react';
import { useBuiltInModel } from '../api/useBuiltInModel.js';
import { useList } from '../api/useList.js';
import type { Viewer } from '../api/useSession.js';
import { defineInput } from '../forms/defineInput.js';
import { Empty } from '../ui/Empty.js';
import { FormButton } from '../ui/FormButton.js';
import { ListTable } from '../ui/ListTable.js';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { selectionColumn } from '../ui/selectionColumn.js';
import { useSelection } from '../ui/useSelection.js';
import { WriteButton } from '../ui/WriteButton.js';
import { expiryInput } from './expiryInput.js';
import { type Grant, grantSelection, waitingFor } from './grant.js';
import { grantColumns } from './grantColumns.js';

const { holder, subject, target, status, reason, asked } = grantColumns;

export function RequestsPage({ viewer }: { viewer: Viewer }) {
  return (
    <Page title="Requests" description="Requests for access to what you may share, and those that you sent.">
      <Inbox viewer={viewer} />
      <Sent viewer={viewer} />
    </Page>
  );
}

function Inbox({ viewer }: { viewer: Viewer }) {
  const model = useBuiltInModel('grant');
  const requests = useList<Grant>(model, { select: grantSelection, where: waitingFor(viewer.id) });
  const decidable = requests.list.data?.nodes.filter(({ viewerCan }) => viewerCan.approve) ?? [];
  const [selected, onSelect] = useSelection(requests.pages.after, decidable, ({ id }) => id);
  const selection = selectionColumn({ selectable: decidable, selected, labelOf: () => 'this request', onSelect });

  return (
    <Panel
      title="Inbox"
      controls={selected.length > 0 && <Approve ids={selected.map(({ id }) => id)} label={`Approve ${selected.length}`} />}
    >
      <ListTable
        label="Requests to decide"
        from={requests}
        empty={<Empty icon={InboxIcon} title="Nothing to decide" text="New requests for access appear here." />}
        columns={[
          decidable.length > 1 && selection,
          holder,
          subject,
          target,
          reason,
          asked,
          {
            title: 'Controls',
            header: null,
            cell: ({ id, viewerCan }) =>
              viewerCan.approve && (
                <Group gap={6} justify="flex-end" wrap="nowrap">
                  <Deny id={id} />
                  <Approve ids={[id]} label="Approve" />
                </Group>
              ),
          },
        ]}
      />
    </Panel>
  );
}

function Approve({ ids, label }: { ids: string[]; label: string }) {
  return (
    <FormButton
      label={label}
      variant="filled"
      title={ids.length > 1 ? `Approve ${ids.length} requests` : 'Approve this request'}
      inputs={[expiryInput]}
      call={({ expiresAt }) => ({
        builtIn: 'approveRequests',
        args: { ids: ['[ID!]!', ids], expiresAt: ['DateTime', expiresAt] },
        select: 'id',
      })}
      done="Approved."
    />
  );
}

function Deny({ id }: { id: string }) {
  return (
    <FormButton
      label="Deny"
      title="Deny this request"
      danger
      inputs={[defineInput('reason', 'String', { long: true, description: 'The user who asked will read this.' })]}
      call={(values) => ({
        builtIn: 'denyRequest',
        args: { id: ['ID!', id], reason: ['String', values.reason] },
        select: 'id',
      })}
      done="Denied."
    />
  );
}

function Sent({ viewer }: { viewer: Viewer }) {
  const model = useBuiltInModel('grant');
  const mine = { eq: viewer.id };
  const requests = useList<Grant>(model, { select: grantSelection, where: [{ userId: mine, createdBy: mine }] });
  const withdraw = ({ id, status: current }: Grant) =>
    current === 'REQUESTED' && (
      <Group justify="flex-end">
        <WriteButton call={{ builtIn: 'withdrawRequest', args: { id: ['ID!', id] }, select: 'id' }} done="Withdrawn.">
          Withdraw
        </WriteButton>
      </Group>
    );
  return (
    <Panel title="Your requests">
      <ListTable
        label="Requests that you sent"
        from={requests}
        empty={<Note>None. You can ask for a permission on an object’s page.</Note>}
        columns={[subject, target, status, reason, asked, { title: 'Controls', header: null, cell: withdraw }]}
      />
    </Panel>
  );
}
