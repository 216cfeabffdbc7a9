import { Group } from '@mantine/core';
import type { Icon } from '@primer/octicons-react';
import type { ReactNode } from 'react';

/** A name, after an icon that says what kind of thing it names. */
export function WithIcon({ icon: Kind, label, children }: { icon: Icon; label: string; children: ReactNode }) {
  return (
    <Group gap={6} wrap="nowrap" miw={0}>
      <Kind size={14} aria-label={label} className="quiet-icon" />
      <span className="clipped">{children}</span>
    </Group>
  );
}
