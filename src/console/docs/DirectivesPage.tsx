import { Anchor, Group, Stack, Text } from '@mantine/core';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Prose } from '../ui/Prose.js';
import { Arguments } from './Arguments.js';
import { modelDocs, resolverDocs } from './links.js';
import type { Meta } from './meta.js';
import { Target } from './Target.js';

export function DirectivesPage({ meta }: { meta: Meta }) {
  return (
    <Page title="Directives and checks" description="What a schema can say, and the code that its rules can name.">
      <Panel title="Checks and scopes">
        <div className="rows">
          {meta.checks.map(({ name, description, source, usedAt }) => (
            <div key={name}>
              <Group justify="space-between" gap="0 1rem">
                <Target name={name} />
                <span className="source">{source}</span>
              </Group>
              <Text className="prose">
                <Prose text={description} />
              </Text>
              <Uses meta={meta} usedAt={usedAt} />
            </div>
          ))}
          {meta.checks.length === 0 && <Note>This schema registers none.</Note>}
        </div>
      </Panel>
      <Panel title="Directives">
        <div className="rows">
          {meta.directives.map(({ name, description, arguments: args, usedAt }) => (
            <Stack key={name} gap={6} py="md" align="flex-start">
              <Target name={`@${name}`} />
              {description && (
                <Text className="prose">
                  <Prose text={description} />
                </Text>
              )}
              {args.length > 0 && (
                <div className="indented">
                  <Arguments of={args} />
                </div>
              )}
              <Uses meta={meta} usedAt={usedAt} />
            </Stack>
          ))}
        </div>
      </Panel>
    </Page>
  );
}

function Uses({ meta, usedAt }: { meta: Meta; usedAt: string[] }) {
  const places = [...new Set(usedAt)];
  if (places.length === 0) return null;

  function linkTo(place: string): string | undefined {
    const [typeName, fieldName] = place.split(/\W/);
    const model = meta.models.find(({ objectName }) => objectName === typeName);
    if (model) return modelDocs(model.label, fieldName);
    const coordinate = `${typeName}.${fieldName}`;
    return meta.resolvers.some((resolver) => resolver.coordinate === coordinate) ? resolverDocs(coordinate) : undefined;
  }
  return (
    <details>
      <summary>
        Used in {places.length} {places.length === 1 ? 'place' : 'places'}
      </summary>
      <Group gap="4px 1rem" mt={6} className="mono prose">
        {places.map((place) =>
          linkTo(place) ? (
            <Anchor key={place} href={linkTo(place)} inherit>
              {place}
            </Anchor>
          ) : (
            <span key={place}>{place}</span>
          ),
        )}
      </Group>
    </details>
  );
}
