import { Anchor, Group, Table, Text } from '@mantine/core';
import { CheckCircleFillIcon, CircleIcon, DashIcon, XIcon } from '@primer/octicons-react';
import type { Coverage, Holder } from '../../graphql/describe/catalog/catalogTypes.js';
import { audienceNames } from '../access/audiences.js';
import { type Role, useRoles } from '../access/useRoles.js';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { href, useRoute } from '../shell/route.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { SearchBox } from '../ui/SearchBox.js';
import { modelDocs } from './links.js';
import { byApp, type Meta } from './meta.js';

const marks = {
  all: { Mark: CheckCircleFillIcon, text: 'All objects', color: 'var(--allowed)' },
  some: { Mark: CircleIcon, text: 'Some, by a rule or code', color: 'var(--mantine-color-anchor)' },
  none: { Mark: DashIcon, text: 'Only by a grant', color: 'var(--mantine-color-dark-3)' },
  refused: { Mark: XIcon, text: 'Refused, even with a grant', color: 'var(--mantine-color-red-6)' },
};
const audiences = ['ANYONE', 'AUTHENTICATED', 'STAFF'] as const;

export function MatrixPage({ meta }: { meta: Meta }) {
  const { builtIn } = useSession();
  const roles = useRoles();
  const search = useRoute().params.get('q')?.trim().toLowerCase() ?? '';
  const holders = [
    ...audiences.map((audience): Holder => ({ audience, roles: [], permissions: [] })),
    ...roles.map((role) => holderOf(role, roles)),
  ];
  const answer = useCall<{ columns: Coverage[] }>({
    builtIn: '_meta',
    variables: { holders: ['[_Holder!]!', holders] },
    select: 'columns: _coverage(holders: $holders) { all some refused }',
  });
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
        {name}
      </Table.Th>
      {columns.map((column, index) => {
        const mark = (['all', 'some', 'refused'] as const).find((extent) => column[extent].includes(name));
        const { Mark, text, color } = marks[mark ?? 'none'];
        return (
          <Table.Td key={index} title={text}>
            <Mark size={14} fill={color} aria-label={text} />
          </Table.Td>
        );
      })}
    </Table.Tr>
  );
}

/** A signed-in user who holds the role, and so all that it includes. */
function holderOf(role: Role, roles: Role[]): Holder {
  const held = new Set([role]);
  for (const { includes } of held) {
    for (const other of roles) if (includes.some(({ name }) => name === other.name)) held.add(other);
  }
  return {
    audience: 'AUTHENTICATED',
    roles: [...held].map(({ name }) => name),
    permissions: [...held].flatMap(({ permissions }) => permissions),
  };
}
