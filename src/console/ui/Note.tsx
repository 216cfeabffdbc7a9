import { Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** One quiet line in a panel, most often in place of its rows. */
export function Note({ children }: { children: ReactNode }) {
  return (
    <Text c="dimmed" px="md" py="sm">
      {children}
    </Text>
  );
}
