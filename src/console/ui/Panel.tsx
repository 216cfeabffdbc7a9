import { Group, Title } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props {
  title?: string;
  controls?: ReactNode;
  children: ReactNode;
}

export function Panel({ title, controls, children }: Props) {
  return (
    <section className="panel" aria-label={title}>
      {(title || controls) && (
        <Group className="panel-header" justify="space-between" gap="xs">
          {title && <Title order={2}>{title}</Title>}
          {controls}
        </Group>
      )}
      {children}
    </section>
  );
}
