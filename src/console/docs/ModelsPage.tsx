import { Anchor, Badge, Group, SimpleGrid, Stack, Text, Title } from '@mantine/core';
import { SearchIcon } from '@primer/octicons-react';
import { useRoles } from '../access/useRoles.js';
import { useSession } from '../api/useSession.js';
import { href, useRoute } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Empty } from '../ui/Empty.js';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Prose } from '../ui/Prose.js';
import { SearchBox } from '../ui/SearchBox.js';
import { modelDocs } from './links.js';
import { byApp, fieldsOf, type Meta, type Model } from './meta.js';
import { type Hit, searchDocs } from './searchDocs.js';

const mostHits = 50;

export function ModelsPage({ meta }: { meta: Meta }) {
  const search = useRoute().params.get('q')?.trim();
  const { builtIn } = useSession();
  const roles = useRoles(Boolean(search)).map(({ id, name, permissions }): Hit => ({
    kind: 'Role',
    name,
    text: permissions.join(', '),
    link: href('objects', builtIn.role, id),
  }));
  return (
    <Page
      title="Models"
      description="Read from the running schema, so they cannot be out of date."
      controls={<SearchBox label="Search the docs" width="18rem" />}
    >
      {search ? (
        <Hits hits={searchDocs(meta, search, roles)} />
      ) : (
        byApp(meta.models).map(([app, models]) => (
          <Stack key={app} gap="xs" mb="xs">
            <Title order={2}>{capitalize(app)}</Title>
            <SimpleGrid cols={{ base: 1, xs: 2, lg: 3 }} spacing="sm">
              {models.map((model) => (
                <ModelCard key={model.label} model={model} />
              ))}
            </SimpleGrid>
          </Stack>
        ))
      )}
    </Page>
  );
}

function ModelCard({ model }: { model: Model }) {
  const kind = model.abstract ? 'Abstract' : model.autoCreated ? 'Join table' : model.proxyFor && 'Proxy';
  const count = (total: number, noun: string) => `${total} ${noun}${total === 1 ? '' : 's'}`;
  return (
    <a className="panel model-card" href={modelDocs(model.label)}>
      <Group justify="space-between" gap="xs" wrap="nowrap">
        <Text fw={600} truncate>
          {model.objectName}
        </Text>
        {kind && <Badge color="gray">{kind}</Badge>}
      </Group>
      <Text c="dimmed" lineClamp={2}>
        <Prose text={model.description} />
      </Text>
      <Text c="dimmed" fz="xs" mt="auto" pt={6}>
        {count(fieldsOf(model).length, 'field')} · {count(model.rules.length, 'rule')}
      </Text>
    </a>
  );
}

function Hits({ hits }: { hits: Hit[] }) {
  return (
    <Panel>
      {hits.length === 0 && <Empty icon={SearchIcon} title="Nothing found" text="Try fewer or shorter words." />}
      <div className="rows">
        {hits.slice(0, mostHits).map(({ kind, name, text, link }, index) => (
          <Group key={index} justify="space-between" wrap="nowrap" align="flex-start">
            <div className="prose">
              <Anchor href={link} className="mono">
                {name}
              </Anchor>
              <Text c="dimmed" lineClamp={2}>
                <Prose text={text} />
              </Text>
            </div>
            <Badge color="gray">{kind}</Badge>
          </Group>
        ))}
        {hits.length > mostHits && <Note>And {hits.length - mostHits} more. Add a word to narrow the search.</Note>}
      </div>
    </Panel>
  );
}
