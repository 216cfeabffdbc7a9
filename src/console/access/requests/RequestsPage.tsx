import { Group } from '@mantine/core';
import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useList } from '../../api/useList.js';
import type { Viewer } from '../../api/useSession.js';
import { ListTable } from '../../ui/ListTable.js';
import { Note } from '../../ui/Note.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { type Grant, grantSelection } from '../granting/grant.js';
import { grantColumns } from '../granting/grantColumns.js';
import { Inbox } from './Inbox.js';
import { WithdrawButton } from './RequestButton.js';

const { subject, target, status, reason, asked } = grantColumns;

export function RequestsPage({ viewer }: { viewer: Viewer }) {
  return (
    <Page title="Requests" description="Requests for access to what you may share, and those that you sent.">
      <Inbox viewer={viewer} />
      <Sent viewer={viewer} />
    </Page>
  );
}

function Sent({ viewer }: { viewer: Viewer }) {
  const mine = { eq: viewer.id };
  // An approved request may have been merged into a grant that someone else made, which then has its reason.
  const where = [{ userId: mine, or: [{ createdBy: mine }, { reason: { isNull: false } }] }];
  const requests = useList<Grant>(useBuiltInModel('grant'), { select: grantSelection, where });
  const withdraw = ({ id, status: current }: Grant) =>
    current === 'REQUESTED' && (
      <Group justify="flex-end">
        <WithdrawButton id={id} />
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
