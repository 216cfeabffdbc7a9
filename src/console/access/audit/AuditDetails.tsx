import { Group, Text } from '@mantine/core';
import type { BuiltInLabels } from '../../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../../api/useSession.js';
import { Nothing } from '../../objects/FieldValue.js';
import { Time } from '../../ui/Time.js';
import { actionName } from '../actionName.js';
import { RecordedName } from './RecordedName.js';

const modelsByKey = new Map<string, keyof BuiltInLabels>([
  ['userId', 'user'],
  ['users', 'user'],
  ['groupId', 'group'],
  ['groups', 'group'],
  ['roleId', 'role'],
  ['includes', 'role'],
]);
const mostItems = 20;

/** The details of an event in words. Of a change it shows what differs, before and after. */
export function AuditDetails({ details }: { details: Record<string, unknown> }) {
  const { was, grantId: _grantId, ...now } = details;
  const before = new Map(Object.entries(was ?? {}));
  const entries = Object.entries(now).filter(([key, value]) =>
    before.has(key) ? String(before.get(key)) !== String(value) : String(value ?? '') !== '',
  );
  if (entries.length === 0) return <Nothing />;
  return (
    <Group gap="2px 12px" miw={200} fz="xs">
      {entries.map(([key, value]) => (
        <span key={key} className="prose">
          <Text span inherit c="dimmed">
            {actionName(key.replace(/^is(?=[A-Z])|(Id|At)$/, ''))}
          </Text>{' '}
          {before.has(key) && (
            <>
              <Detail name={key} value={before.get(key)} /> →{' '}
            </>
          )}
          <Detail name={key} value={value} />
        </span>
      ))}
    </Group>
  );
}

function Detail({ name, value }: { name: string; value: unknown }) {
  const { builtIn } = useSession();
  if (Array.isArray(value)) {
    const items = value.map((item, index) => [index > 0 && ', ', <Detail key={index} name={name} value={item} />]);
    if (items.length <= mostItems) return items.length === 0 ? 'none' : items;
    return (
      <details>
        <summary>{items.length} in all</summary>
        {items}
      </details>
    );
  }
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'string') return JSON.stringify(value);
  const model = modelsByKey.get(name);
  if (model) return <RecordedName label={builtIn[model]} id={value} />;
  if (name === 'status') return value.toLowerCase();
  return name.endsWith('At') ? <Time iso={value} /> : value;
}
