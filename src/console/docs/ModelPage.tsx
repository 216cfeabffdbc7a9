import { Anchor, Button, Group, SimpleGrid, Text } from '@mantine/core';
import { DatabaseIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { useSession } from '../api/useSession.js';
import { href } from '../shell/route.js';
import { Facts } from '../ui/Facts.js';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Verdict } from '../ui/Verdict.js';
import { FieldTable } from './FieldTable.js';
import { modelDocs, permissionDocs } from './links.js';
import { fieldsOf, type Meta, type Model, type ModelName } from './meta.js';
import { ResolverTable } from './ResolverTable.js';
import { Target } from './Target.js';

export function ModelPage({ meta, model }: { meta: Meta; model: Model }) {
  const listed = useSession().model(model.label)?.list;
  const browse = (
    <Button component="a" variant="default" href={href('objects', model.label)} leftSection={<DatabaseIcon />}>
      Browse {model.verboseNamePlural}
    </Button>
  );
  return (
    <Page
      title={model.objectName}
      description={model.description}
      parent={{ title: 'Models', href: href('docs', 'models') }}
      controls={listed && browse}
    >
      <FieldTable title="Fields" fields={fieldsOf(model)} />
      {model.methods.length > 0 && <FieldTable title="Methods" fields={model.methods} />}
      {(model.permissions.length > 0 || model.rules.length > 0) && <Rules model={model} />}
      {model.validations.length > 0 && (
        <Panel title="Validations">
          <div className="rows">
            {model.validations.map((validation, index) => (
              <Rule key={index} {...validation} />
            ))}
          </div>
        </Panel>
      )}
      <SimpleGrid cols={{ base: 1, sm: model.permissions.length > 0 ? 2 : 1 }}>
        {model.permissions.length > 0 && <Permissions model={model} />}
        <Options meta={meta} model={model} />
      </SimpleGrid>
      {model.operations.length > 0 && (
        <Panel title="Operations">
          <ResolverTable resolvers={model.operations} />
        </Panel>
      )}
    </Page>
  );
}

export function Rules({ model }: { model: Model }) {
  return (
    <Panel title="Rules">
      <div className="rows">
        {model.rules.map((rule, index) => (
          <Rule key={index} {...rule} />
        ))}
        {model.rules.length === 0 && <Note>None. It is closed to all but superusers and holders of a grant.</Note>}
      </div>
    </Panel>
  );
}

function Rule({ text, message, directive, source }: Model['rules'][number] & { message?: string }) {
  return (
    <div>
      <Text className="prose">{text}</Text>
      {message && (
        <Text c="dimmed" className="prose">
          Otherwise: “{message}”
        </Text>
      )}
      <Group justify="space-between" gap="0 1rem">
        <span className="source">{directive}</span>
        <span className="source">{source}</span>
      </Group>
    </div>
  );
}

function Permissions({ model }: { model: Model }) {
  return (
    <Panel
      title="Permissions"
      controls={
        <Text c="dimmed" fz="xs">
          Yours on the whole model
        </Text>
      }
    >
      <div className="rows">
        {model.permissions.map(({ name, description, viewerCan }) => (
          <Group key={name} justify="space-between" wrap="nowrap">
            <div className="prose">
              <Target name={name} />
              <Text c="dimmed">{description}</Text>
            </div>
            <Anchor
              href={permissionDocs(name)}
              ml="auto"
              fz="xs"
              aria-label={`Who holds ${name}`}
              style={{ whiteSpace: 'nowrap' }}
            >
              Who holds
            </Anchor>
            <Verdict yes={viewerCan} labels={['You hold it', 'You do not hold it']} />
          </Group>
        ))}
      </div>
    </Panel>
  );
}

function Options({ meta, model }: { meta: Meta; model: Model }) {
  const code = (text: string | null) => text && <span className="mono">{text}</span>;
  const lines = (items: ReactNode[]) => items.length > 0 && items.map((item, index) => <div key={index}>{item}</div>);
  const sets = (all: string[][]) => lines(all.map((names) => code(names.join(', '))));
  const link = ({ label, objectName }: ModelName, field?: string) => (
    <Anchor href={modelDocs(label, field)}>{field ? `${objectName}.${field}` : objectName}</Anchor>
  );
  const children = meta.models.filter(({ parents }) => parents.some(({ label }) => label === model.label));
  return (
    <Panel title="Options">
      <Facts
        facts={[
          ['Label', code(model.label)],
          ['Called', `${model.verboseName}, ${model.verboseNamePlural}`],
          ['Table', code(model.dbTable)],
          ['Tablespace', code(model.dbTablespace)],
          ['Managed', !model.abstract && (model.managed ? 'Yes' : 'No')],
          ['Abstract', model.abstract && 'Yes'],
          ['Proxy for', model.proxyFor && link(model.proxyFor)],
          ['Parents', lines(model.parents.map((parent) => link(parent)))],
          ['Children', lines(children.map((child) => link(child)))],
          ['Ordering', code(model.ordering.join(', '))],
          ['Latest by', code(model.getLatestBy)],
          ['Ordered within', code(model.orderWithRespectTo)],
          ['Unique together', sets(model.uniqueTogether)],
          ['Indexed together', sets(model.indexTogether)],
          ['Pointed to by', lines(model.relatedObjects.map((field) => link(field.model, field.name)))],
        ]}
      />
    </Panel>
  );
}
