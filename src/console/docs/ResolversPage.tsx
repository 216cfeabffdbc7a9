import { SegmentedControl } from '@mantine/core';
import { CodeIcon } from '@primer/octicons-react';
import { usePages } from '../api/usePages.js';
import { setParams, useRoute } from '../shell/route.js';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';
import { Pager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { SearchBox } from '../ui/SearchBox.js';
import type { Meta } from './meta.js';
import { ResolverTable } from './ResolverTable.js';

const order = ['CUSTOM', 'GENERATED', 'DEFAULT'];

export function ResolversPage({ meta }: { meta: Meta }) {
  const { params } = useRoute();
  const search = params.get('q')?.trim().toLowerCase() ?? '';
  const chosen = params.get('kind') ?? '';
  const pages = usePages([search, chosen], 50);
  const start = pages.index * pages.size;
  const found = meta.resolvers
    .filter(({ kind }) => !chosen || kind.toLowerCase() === chosen)
    .filter(({ coordinate, name, source }) => `${coordinate} ${name} ${source ?? ''}`.toLowerCase().includes(search))
    .toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));

  const filters = (
    <>
      <SearchBox label="Search resolvers" />
      <SegmentedControl
        aria-label="Kind"
        value={chosen}
        onChange={(kind) => setParams({ kind })}
        data={[
          { value: '', label: 'All' },
          { value: 'custom', label: 'Custom' },
          { value: 'generated', label: 'Generated' },
        ]}
      />
    </>
  );
  return (
    <Page title="Resolvers" description="What serves each field, where it is written and what guards it.">
      <Panel controls={filters}>
        {found.length > 0 ? (
          <ResolverTable resolvers={found.slice(start, start + pages.size)} />
        ) : (
          <Empty icon={CodeIcon} title="No resolvers" text="None match the search and the kind." />
        )}
        <Pager pages={pages} next={found.length > start + pages.size ? String(start + pages.size) : null} />
      </Panel>
    </Page>
  );
}
