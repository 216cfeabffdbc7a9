import { Text } from '@mantine/core';
import { useCall } from '../../api/useCall.js';
import { useSession } from '../../api/useSession.js';
import { ObjectName } from '../../objects/ObjectName.js';
import { useObjectName } from '../../objects/useObjectName.js';

interface Deletion {
  details: { name?: string; username?: string };
}

/** An object's name. That of a deleted user, group or role comes from the trail's record of its deletion. */
export function RecordedName({ label, id }: { label: string; id: string }) {
  const { model, builtIn } = useSession();
  const events = model(builtIn.auditEvent);
  const kind = (['user', 'group', 'role'] as const).find((name) => builtIn[name] === label);
  const missing = useObjectName(model(label), id) === null;
  const where = { objectId: { eq: id }, action: { eq: `${kind}.delete` } };
  const { data } = useCall<{ nodes: Deletion[] }>(
    missing && kind && events?.list
      ? { field: events.list, args: { where: [`${events.filterType}`, where] }, select: 'nodes { details }' }
      : null,
    { revalidateOnFocus: false },
  );
  const details = data?.nodes[0]?.details;
  if (!details) return <ObjectName label={label} id={id} />;
  return (
    <span title={id}>
      {details.username ?? details.name}{' '}
      <Text span inherit c="dimmed">
        (deleted)
      </Text>
    </span>
  );
}
