import { Anchor, Badge, Text } from '@mantine/core';
import { IdBadgeIcon, PeopleIcon, PersonIcon } from '@primer/octicons-react';
import { useSession } from '../../api/useSession.js';
import { ObjectName } from '../../objects/ObjectName.js';
import { href } from '../../shell/route.js';
import type { Column } from '../../ui/DataTable.js';
import { Time } from '../../ui/Time.js';
import { WithIcon } from '../../ui/WithIcon.js';
import { given, type Grant, type GrantStatus, isExpired } from './grant.js';

const statuses: Record<GrantStatus | 'EXPIRED', [text: string, color: string]> = {
  REQUESTED: ['Waiting', 'yellow'],
  APPROVED: ['Active', 'teal'],
  EXPIRED: ['Expired', 'gray'],
  SUSPENDED: ['Suspended', 'gray'],
  DENIED: ['Denied', 'red'],
  WITHDRAWN: ['Withdrawn', 'gray'],
};

export const grantColumns = {
  holder: {
    title: 'Who',
    cell: ({ userId, group, groupName }) =>
      userId === null ? (
        <WithIcon icon={PeopleIcon} label="Group">
          {group ? <BuiltInLink model="group" id={group.id} name={groupName} /> : groupName}
        </WithIcon>
      ) : (
        <UserName id={userId} />
      ),
  },
  subject: {
    title: 'What',
    cell: ({ permission, role }) =>
      role ? (
        <WithIcon icon={IdBadgeIcon} label="Role">
          <BuiltInLink model="role" id={role.id} name={role.name} />
        </WithIcon>
      ) : (
        <span className="mono">{permission}</span>
      ),
  },
  target: { title: 'On', cell: ({ model, objectId }) => <Target label={model} id={objectId} /> },
  status: {
    title: 'Status',
    cell(grant) {
      const expired = given.status.in.includes(grant.status) && isExpired(grant);
      const [text, color] = statuses[expired ? 'EXPIRED' : grant.status];
      return <Badge color={color}>{text}</Badge>;
    },
  },
  expiry: {
    title: 'Expires',
    cell: ({ expiresAt }) => (expiresAt ? <Time iso={expiresAt} /> : <Text c="dimmed">Never</Text>),
  },
  reason: {
    title: 'Reason',
    cell: ({ reason }) => (
      <Text className="prose" miw={140} maw={320} c={reason ? undefined : 'dimmed'}>
        {reason || '—'}
      </Text>
    ),
  },
  asked: { title: 'Asked', cell: ({ requestedAt }) => <Time iso={requestedAt} /> },
} satisfies Record<string, Column<Grant>>;

export function UserName({ id }: { id: string }) {
  return (
    <WithIcon icon={PersonIcon} label="User">
      <ObjectName label={useSession().builtIn.user} id={id} />
    </WithIcon>
  );
}

function BuiltInLink({ model, id, name }: { model: 'group' | 'role'; id: string; name: string | null }) {
  return <Anchor href={href('objects', useSession().builtIn[model], id)}>{name}</Anchor>;
}

function Target({ label, id }: { label: string | null; id: string | null }) {
  const model = useSession().model(label);
  if (label === null) return 'All models';
  if (id === null) return `All ${model?.verboseNamePlural ?? `of ${label}`}`;
  return (
    <div className="clipped" style={{ maxWidth: '14rem' }}>
      <ObjectName label={label} id={id} />
    </div>
  );
}
