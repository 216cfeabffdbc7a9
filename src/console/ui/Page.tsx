import { Anchor, Group, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { ChevronLeftIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { Prose } from './Prose.js';

interface Props {
  title: string;
  description?: string | null;
  parent?: { title: string; href: string };
  controls?: ReactNode;
  children: ReactNode;
}

export function Page({ title, description, parent, controls, children }: Props) {
  useDocumentTitle(`${title} · Grantline`);
  return (
    <Stack className="page" gap="md">
      <Group justify="space-between" align="flex-end" mb={4}>
        <Stack gap={2} flex="1 1 16rem" miw={0} align="flex-start">
          {parent && (
            <Anchor href={parent.href} c="dimmed">
              <ChevronLeftIcon size={14} />
              {parent.title}
            </Anchor>
          )}
          <Title className="prose" lineClamp={2}>
            {title}
          </Title>
          {description && (
            <Text c="dimmed">
              <Prose text={description} />
            </Text>
          )}
        </Stack>
        {controls && <Group gap="xs">{controls}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
