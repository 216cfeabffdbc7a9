import { Anchor, Group, Table, Text } from '@mantine/core';
import type { Coverage } from '../../graphql/describe/catalog/catalogTypes.js';
import { audienceNames } from '../access/audiences.js';
import { useSession } from '../api/useSession.js';
import { href, useRoute } from '../shell/route.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { SearchBox } from '../ui/SearchBox.js';
import { modelDocs, permissionDocs } from './links.js';
import { byApp, type Meta } from './meta.js';
import { audiences, markOf, marks, useCoverage } from './useCoverage.js';

export function MatrixPage({ meta }: { meta: Meta }) {
  const { builtIn } = useSession();
  const { roles, answer } = useCoverage();
  const search = useRoute().params.get('q')?.trim().toLowerCase() ?? '';
  const models = byApp(meta.models)
    .flatMap(([, ofApp]) => ofApp)
    .map((model) => ({ ...model, permissions: model.permissions.filter(({ name }) => name.includes(search)) }))
    .filter(({ permissions }) => permissions.length > 0);

  const controls = (
    <>
      <SearchBox label="Search permissions" />
      <Group gap="4px 1rem">
        {Object.values(marks).map(({ Mark, text, color }) => (
          <Text key={text} c="dimmed" fz="xs">
            <Mark size={14} fill={color} /> {text}
          </Text>
        ))}
      </Group>
    </>
  );
  return (
    <Page
      title="Permission matrix"
      description="What each audience, and a signed-in user with each role, may do. Superusers may do everything."
    >
      <Panel controls={controls}>
        <Loaded from={answer}>
          {({ columns }) => (
            <div className="scrolls matrix" role="group" aria-label="Permission matrix" tabIndex={0}>
              <Table highlightOnHover stickyHeader verticalSpacing={6}>
                <Table.Thead>
                  <Table.Tr>
                    <Table.Th>Permission</Table.Th>
                    {audiences.map((audience) => (
                      <Table.Th key={audience}>{audienceNames[audience]}</Table.Th>
                    ))}
                    {roles.map(({ id, name }) => (
                      <Table.Th key={id}>
                        <Anchor href={href('objects', builtIn.role, id)} inherit>
                          {name}
                        </Anchor>
                      </Table.Th>
                    ))}
                  </Table.Tr>
                </Table.Thead>
                {models.map(({ label, objectName, permissions }) => (
                  <Table.Tbody key={label}>
                    <Table.Tr className="matrix-model">
                      <Table.Th scope="rowgroup" colSpan={columns.length + 1}>
                        <Anchor href={modelDocs(label)} c="inherit" fw={600}>
                          {objectName}
                        </Anchor>
                      </Table.Th>
                    </Table.Tr>
                    {permissions.map(({ name }) => (
                      <Row key={name} name={name} columns={columns} />
                    ))}
                  </Table.Tbody>
                ))}
              </Table>
            </div>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}

function Row({ name, columns }: { name: string; columns: Coverage[] }) {
  return (
    <Table.Tr>
      <Table.Th scope="row" className="mono" fw={400}>
        <Anchor href={permissionDocs(name)} c="inherit" inherit>
          {name}
        </Anchor>
      </Table.Th>
      {columns.map((column, index) => {
        const { Mark, text, color } = markOf(column, name);
        return (
          <Table.Td key={index} title={text}>
            <Mark size={14} fill={color} aria-label={text} />
          </Table.Td>
        );
      })}
    </Table.Tr>
  );
}
