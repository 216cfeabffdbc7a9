import { Group, Text } from '@mantine/core';
import { InboxIcon } from '@primer/octicons-react';
import { ApiError } from '../../api/ApiError.js';
import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useCall } from '../../api/useCall.js';
import { useList } from '../../api/useList.js';
import { useSession, type Viewer } from '../../api/useSession.js';
import { useWrite } from '../../api/useWrite.js';
import { defineInput } from '../../forms/defineInput.js';
import { Form } from '../../forms/Form.js';
import { DialogButton } from '../../ui/DialogButton.js';
import { Empty } from '../../ui/Empty.js';
import { FormButton } from '../../ui/FormButton.js';
import { ListTable } from '../../ui/ListTable.js';
import { notify } from '../../ui/notify.js';
import { Panel } from '../../ui/Panel.js';
import { selectionColumn } from '../../ui/selectionColumn.js';
import { useSelection } from '../../ui/useSelection.js';
import { WriteButton } from '../../ui/WriteButton.js';
import { expiryInput } from '../granting/expiryInput.js';
import { type Grant, grantSelection, waitingFor } from '../granting/grant.js';
import { grantColumns } from '../granting/grantColumns.js';
import { type GrantStanding, reportGrants, standingsCall } from '../granting/standings.js';

const { holder, subject, target, reason, asked } = grantColumns;

export function Inbox({ viewer }: { viewer: Viewer }) {
  const requests = useList<Grant>(useBuiltInModel('grant'), { select: grantSelection, where: waitingFor(viewer.id) });
  const decidable = requests.list.data?.nodes.filter(({ viewerCan }) => viewerCan.approve) ?? [];
  const standings = useCall<GrantStanding[]>(decidable.length > 0 ? standingsCall(decidable) : null, {
    keepPreviousData: true,
  });
  const standingOf = (request: Grant) => standings.data?.find(({ id }) => id === request.id);
  // Should the standings fail to load, the server still refuses what cannot be approved.
  const approvable = decidable.filter((request) => standings.error || isApprovable(standingOf(request)));
  const [selected, onSelect] = useSelection(requests.pages.after, approvable, ({ id }) => id);

  function controlsOf(request: Grant) {
    const standing = standingOf(request);
    const mootness = standing?.objectMissing
      ? 'The object is gone, or hidden from you.'
      : standing?.userHolds && 'They have it already.';
    const note = mootness || (standing?.callerHolds === false && 'You do not hold it, so you cannot approve.');
    return (
      <Group gap={6} justify="flex-end" wrap="nowrap">
        {note && (
          <Text c="dimmed" fz="xs" ta="right" miw={120}>
            {note}
          </Text>
        )}
        {mootness ? (
          <WriteButton
            call={denial(request.id, 'Closed, since it is no longer needed or cannot be given.')}
            done="Closed."
          >
            Close
          </WriteButton>
        ) : (
          <Deny id={request.id} />
        )}
        {approvable.includes(request) && <Approve requests={[request]} label="Approve" />}
      </Group>
    );
  }

  return (
    <Panel
      title="Inbox"
      controls={selected.length > 0 && <Approve requests={selected} label={`Approve ${selected.length}`} />}
    >
      <ListTable
        label="Requests to decide"
        from={requests}
        empty={<Empty icon={InboxIcon} title="Nothing to decide" text="New requests for access appear here." />}
        columns={[
          approvable.length > 1 &&
            selectionColumn({ selectable: approvable, selected, labelOf: () => 'this request', onSelect }),
          holder,
          subject,
          target,
          reason,
          asked,
          { title: 'Controls', header: null, cell: (request) => request.viewerCan.approve && controlsOf(request) },
        ]}
      />
    </Panel>
  );
}

/** Also where the user has it already: that may be for a shorter time, or through a group. */
function isApprovable(standing: GrantStanding | undefined): boolean {
  return standing !== undefined && !standing.objectMissing && standing.callerHolds;
}

function Approve({ requests, label }: { requests: Grant[]; label: string }) {
  const { api } = useSession();
  const write = useWrite();

  async function approve(expiresAt: unknown) {
    const args = { ids: ['[ID!]!', requests.map(({ id }) => id)], expiresAt: ['DateTime', expiresAt] } as const;
    try {
      await reportGrants(api, await write({ builtIn: 'approveRequests', args, select: 'id' }), 'Approved.');
    } catch (error) {
      if (!(error instanceof ApiError) || !['NOT_FOUND', 'CONFLICT'].includes(error.code ?? '')) throw error;
      notify('Nothing was approved, since a request or its object has changed. The inbox now shows which.', 'problem');
    }
  }
  return (
    <DialogButton
      label={label}
      variant="filled"
      size="compact-sm"
      title={requests.length > 1 ? `Approve ${requests.length} requests` : 'Approve this request'}
    >
      {(close) => (
        <Form
          inputs={[expiryInput]}
          submitLabel={label}
          onCancel={close}
          onSubmit={({ expiresAt }) => approve(expiresAt).then(close)}
        />
      )}
    </DialogButton>
  );
}

function Deny({ id }: { id: string }) {
  return (
    <FormButton
      label="Deny"
      title="Deny this request"
      danger
      draftName={`deny ${id}`}
      inputs={[defineInput('reason', 'String', { long: true, description: 'The user who asked will read this.' })]}
      call={(values) => denial(id, values.reason)}
      done="Denied."
    />
  );
}

function denial(id: string, why: unknown) {
  return { builtIn: 'denyRequest', args: { id: ['ID!', id], reason: ['String', why] }, select: 'id' } as const;
}
