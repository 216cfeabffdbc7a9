import { Anchor, Stack, Text } from '@mantine/core';
import { DataTable } from '../ui/DataTable.js';
import { Prose } from '../ui/Prose.js';
import { Guards } from './Guards.js';
import { resolverDocs } from './links.js';
import type { Resolver } from './meta.js';
import { ResolverKindBadge } from './ResolverKindBadge.js';

export function ResolverTable({ resolvers }: { resolvers: Resolver[] }) {
  return (
    <DataTable
      label="Resolvers"
      rows={resolvers}
      keyOf={({ coordinate }) => coordinate}
      columns={[
        {
          title: 'Field',
          width: '34%',
          cell: ({ coordinate, source }) => (
            <>
              <Anchor href={resolverDocs(coordinate)} className="mono">
                {coordinate}
              </Anchor>
              <span className="source">{source}</span>
            </>
          ),
        },
        { title: 'Kind', width: '16%', cell: ({ kind }) => <ResolverKindBadge kind={kind} /> },
        {
          title: 'Notes',
          cell: ({ description, guards }) => (
            <Stack gap={4}>
              {description && (
                <Text className="prose">
                  <Prose text={description} />
                </Text>
              )}
              <Guards guards={guards} />
            </Stack>
          ),
        },
      ]}
    />
  );
}
