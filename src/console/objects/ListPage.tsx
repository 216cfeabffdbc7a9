import { Button, Group, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { BookIcon, DatabaseIcon, PlusIcon, SearchIcon } from '@primer/octicons-react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useList } from '../api/useList.js';
import { useSession } from '../api/useSession.js';
import { modelDocs } from '../docs/links.js';
import { href, useRoute } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Empty } from '../ui/Empty.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { ConnectionPager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { SearchBox } from '../ui/SearchBox.js';
import { useSelection } from '../ui/useSelection.js';
import { ActionButtons } from './ActionButtons.js';
import { parseConditions, toFilter } from './conditions.js';
import { Filters } from './Filters.js';
import {
  countOf,
  fieldSelection,
  isSearchable,
  type ModelObject,
  nameSelection,
  searchFilter,
  viewerCanSelection,
} from './modelObject.js';
import { listedFields, ObjectTable } from './ObjectTable.js';
import { SelectionButtons } from './SelectionButtons.js';

export function ListPage({ model }: { model: CatalogModel }) {
  const session = useSession();
  const { params } = useRoute();
  const text = params.get('q') ?? '';
  const [search] = useDebouncedValue(text.trim(), 200);
  const conditions = parseConditions(model, params.get('where'));
  const sort = params.get('sort') ?? '';
  const sorted = model.fields.find(({ name, sortable }) => sortable && name === sort.replace(/^-/, ''));

  const where = [searchFilter(model, search), ...conditions.map((condition) => toFilter(condition, session))].filter(
    (filter) => filter !== undefined,
  );
  const fields = listedFields(model).map((field) => fieldSelection(field, session));
  const { list, pages } = useList<ModelObject>(model, {
    select: [nameSelection(model), viewerCanSelection(model), ...fields].join(' '),
    where,
    orderBy: sorted && [{ [sorted.name]: sort.startsWith('-') ? 'DESC' : 'ASC' }],
  });
  const [selected, setSelected] = useSelection([text, where, pages.after], list.data?.nodes ?? [], ({ _id }) => _id);

  const controls = (
    <>
      {session.catalog.meta && (
        <Button component="a" variant="default" href={modelDocs(model.label)} leftSection={<BookIcon />}>
          Docs
        </Button>
      )}
      <ActionButtons model={model} />
      {model.create && (
        <Button component="a" href={href('add', model.label)} leftSection={<PlusIcon />}>
          Add {model.verboseName}
        </Button>
      )}
    </>
  );
  const toolbar = (
    <Group gap="xs" flex={1}>
      {isSearchable(model) && <SearchBox label={`Search ${model.verboseNamePlural}`} />}
      <Filters model={model} conditions={conditions} />
      <Group gap="sm" ml="auto">
        <Text c="dimmed" role="status">
          {selected.length > 0
            ? `${selected.length} selected`
            : list.data && !list.error && countOf(model, list.data.totalCount)}
        </Text>
        {selected.length > 0 && <SelectionButtons model={model} objects={selected} onDone={() => setSelected([])} />}
      </Group>
    </Group>
  );

  return (
    <Page title={capitalize(model.verboseNamePlural)} description={model.description} controls={controls}>
      {model.list ? (
        <Panel controls={toolbar}>
          <Loaded from={list}>
            {(page) => (
              <>
                {page.nodes.length > 0 ? (
                  <ObjectTable
                    model={model}
                    objects={page.nodes}
                    sort={sort}
                    selected={selected}
                    onSelect={setSelected}
                  />
                ) : (
                  <Empty
                    icon={where.length > 0 ? SearchIcon : DatabaseIcon}
                    title={`No ${model.verboseNamePlural}`}
                    text={where.length > 0 ? 'None match the search and filters.' : 'There are none that you may view.'}
                  />
                )}
                <ConnectionPager pages={pages} of={page} />
              </>
            )}
          </Loaded>
        </Panel>
      ) : (
        <Panel>
          <Empty
            icon={DatabaseIcon}
            title="No list"
            text={`The schema offers you no list of ${model.verboseNamePlural}.`}
          />
        </Panel>
      )}
    </Page>
  );
}
