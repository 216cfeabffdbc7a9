import { Group, Text } from '@mantine/core';
import type { BuiltInLabels } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import { Nothing } from '../objects/FieldValue.js';
import { shortId } from '../objects/modelObject.js';
import { ObjectName } from '../objects/ObjectName.js';
import { Time } from '../ui/Time.js';
import { actionName } from './actionName.js';

const modelsByKey = new Map<string, keyof BuiltInLabels>([
  ['userId', 'user'],
  ['users', 'user'],
  ['groupId', 'group'],
  ['groups', 'group'],
  ['roleId', 'role'],
]);
/** Each name is looked up on its own, so a longer list is shown as ids. */
const mostNames = 5;

export function AuditDetails({ details }: { details: unknown }) {
  const entries = Object.entries(details ?? {}).filter(([, value]) => value !== null && String(value) !== '');
  if (entries.length === 0) return <Nothing />;
  return (
    <Group gap="2px 12px" miw={200} fz="xs">
      {entries.map(([key, value]) => (
        <span key={key} className="prose">
          <Text span inherit c="dimmed">
            {actionName(key.replace(/Id$/, ''))}
          </Text>{' '}
          {[value]
            .flat()
            .flatMap((item, index, all) => [
              index > 0 && ', ',
              <Detail key={index} name={key} value={item} count={all.length} />,
            ])}
        </span>
      ))}
    </Group>
  );
}

function Detail({ name, value, count }: { name: string; value: unknown; count: number }) {
  const { builtIn } = useSession();
  if (typeof value !== 'string') return JSON.stringify(value);
  const model = modelsByKey.get(name);
  if (model && count <= mostNames) return <ObjectName label={builtIn[model]} id={value} />;
  return name.endsWith('At') ? <Time iso={value} /> : shortId(value);
}
