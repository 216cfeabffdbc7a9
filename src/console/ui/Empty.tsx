import { Stack, Text, ThemeIcon } from '@mantine/core';
import type { Icon } from '@primer/octicons-react';
import type { ReactNode } from 'react';

interface Props {
  icon: Icon;
  title: string;
  text?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: EmptyIcon, title, text, children }: Props) {
  return (
    <Stack align="center" ta="center" gap={6} px="md" py={36}>
      <ThemeIcon variant="light" color="gray" size={40} radius="xl" mb={4}>
        <EmptyIcon size={18} />
      </ThemeIcon>
      <Text fw={600}>{title}</Text>
      {text && (
        <Text c="dimmed" maw={440} mb={children ? 'xs' : 0} className="prose">
          {text}
        </Text>
      )}
      {children}
    </Stack>
  );
}
