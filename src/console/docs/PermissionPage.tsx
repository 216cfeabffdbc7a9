import { Anchor, Group, Text } from '@mantine/core';
import { audienceNames } from '../access/audiences.js';
import { GrantTable } from '../access/granting/GrantTable.js';
import { withIncluded } from '../access/useRoles.js';
import { useSession } from '../api/useSession.js';
import { NotFoundPage } from '../shell/deadEnds.js';
import { href } from '../shell/route.js';
import { Loaded } from '../ui/Loaded.js';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { modelDocs } from './links.js';
import type { Meta } from './meta.js';
import { Rules } from './ModelPage.js';
import { audiences, markOf, useCoverage } from './useCoverage.js';

/** Who holds a permission: by rules, by roles and by grants. */
export function PermissionPage({ meta, name }: { meta: Meta; name: string }) {
  const { builtIn, viewer } = useSession();
  const { roles, answer } = useCoverage();
  const model = meta.models.find(({ permissions }) => permissions.some((permission) => permission.name === name));
  if (!model) return <NotFoundPage text={`There is no permission “${name}”.`} />;

  const giving = roles.filter((role) =>
    withIncluded(role, roles).some(({ permissions }) => permissions.includes(name)),
  );
  const byRole = {
    role: { id: { in: giving.map(({ id }) => id) } },
    or: [{ model: { isNull: true } }, { model: { eq: model.label } }],
  };
  const holders = [
    ...audiences.map((audience) => audienceNames[audience]),
    ...roles.map((role) => (
      <span key={role.id}>
        The role{' '}
        <Anchor href={href('objects', builtIn.role, role.id)} underline="always">
          {role.name}
        </Anchor>
      </span>
    )),
  ];
  return (
    <Page
      title={name}
      description={model.permissions.find((permission) => permission.name === name)?.description}
      parent={{ title: model.objectName, href: modelDocs(model.label, name) }}
    >
      <Panel title="Who holds it">
        <Loaded from={answer}>
          {({ columns }) => (
            <div className="rows">
              {columns.map((column, index) => {
                const { Mark, text, color } = markOf(column, name);
                const signedIn = columns[audiences.indexOf('AUTHENTICATED')];
                const addsNothing = index >= audiences.length && signedIn && markOf(signedIn, name).text === text;
                if (addsNothing && !giving.some((role) => role === roles[index - audiences.length])) return null;
                return (
                  <Group key={index} justify="space-between">
                    {holders[index]}
                    <Text c="dimmed">
                      <Mark size={14} fill={color} /> {text}
                    </Text>
                  </Group>
                );
              })}
              <Note>Superusers hold every permission.</Note>
            </div>
          )}
        </Loaded>
      </Panel>
      {viewer && (
        <Panel title="Grants that give it">
          <GrantTable
            where={[{ or: [{ permission: { eq: name } }, byRole] }]}
            empty={<Note>None that you may view.</Note>}
          />
        </Panel>
      )}
      <Rules model={model} />
    </Page>
  );
}
