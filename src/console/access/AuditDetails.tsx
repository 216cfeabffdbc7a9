import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Nothing } from '../objects/FieldValue.js';
import { shortId } from '../objects/modelObject.js';
import { ObjectName } from '../objects/ObjectName.js';
import { Time } from '../ui/Time.js';
import { actionName } from './actionName.js';
import { builtIn } from './builtIn.js';

const modelsByKey = new Map<string, string>([
  ['userId', builtIn.user],
  ['users', builtIn.user],
  ['groupId', builtIn.group],
  ['groups', builtIn.group],
  ['roleId', builtIn.role],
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
          {[value].flat().flatMap((item, index, all) => [index > 0 && ', ', show(key, item, index, all.length)])}
        </span>
      ))}
    </Group>
  );
}

function show(key: string, value: unknown, index: number, count: number): ReactNode {
  if (typeof value !== 'string') return JSON.stringify(value);
  const label = modelsByKey.get(key);
  if (label && count <= mostNames) return <ObjectName key={index} label={label} id={value} />;
  return key.endsWith('At') ? <Time key={index} iso={value} /> : shortId(value);
}
