import { Group } from '@mantine/core';
import { ShieldLockIcon } from '@primer/octicons-react';

export function Guards({ guards }: { guards: string[] }) {
  return guards.map((guard, index) => (
    <Group key={index} gap={6} wrap="nowrap" align="flex-start">
      <span>
        <ShieldLockIcon size={14} aria-label="Guard" className="quiet-icon" />
      </span>
      <span className={guard.startsWith('@') ? 'prose mono' : 'prose'}>{guard}</span>
    </Group>
  ));
}
