import { ActionIcon, Group, Text } from '@mantine/core';
import { ChevronLeftIcon, ChevronRightIcon } from '@primer/octicons-react';
import type { Connection, Pages } from '../api/usePages.js';

interface Props {
  pages: Pages;
  /** The cursor of the next page, if there is one. */
  next: string | null | undefined;
  summary?: string;
}

export function Pager({ pages, next, summary = `Page ${pages.index + 1}` }: Props) {
  if (pages.index === 0 && !next) return null;
  return (
    <Group className="panel-footer" gap="xs">
      <Text c="dimmed" mr="auto">
        {summary}
      </Text>
      <ActionIcon variant="default" aria-label="Previous page" disabled={pages.index === 0} onClick={pages.previous}>
        <ChevronLeftIcon />
      </ActionIcon>
      <ActionIcon variant="default" aria-label="Next page" disabled={!next} onClick={() => next && pages.next(next)}>
        <ChevronRightIcon />
      </ActionIcon>
    </Group>
  );
}

export function ConnectionPager({ pages, of }: { pages: Pages; of: Connection<unknown> }) {
  const start = pages.index * pages.size;
  const range = `${start + 1}–${start + of.nodes.length} of ${of.totalCount.toLocaleString()}`;
  const next = of.pageInfo.hasNextPage ? of.pageInfo.endCursor : null;
  return <Pager pages={pages} next={next} summary={of.nodes.length > 0 ? range : undefined} />;
}
