import { Badge, NavLink, Text, TextInput } from '@mantine/core';
import {
  BookIcon,
  BookmarkIcon,
  CodeIcon,
  DatabaseIcon,
  HistoryIcon,
  type Icon,
  IdBadgeIcon,
  InboxIcon,
  KeyIcon,
  MentionIcon,
  PeopleIcon,
  PersonIcon,
  PlayIcon,
  SearchIcon,
  TableIcon,
  WorkflowIcon,
} from '@primer/octicons-react';
import { type ReactNode, useState } from 'react';
import { useWaitingCount } from '../access/requests/useWaitingCount.js';
import { useSession } from '../api/useSession.js';
import { capitalize } from '../ui/capitalize.js';
import { href, useRoute } from './route.js';

const fewModels = 10;

export function Navigation() {
  const { catalog, viewer, model, builtIn, isBuiltIn } = useSession();
  const waiting = useWaitingCount();
  const [search, setSearch] = useState('');
  const all = catalog.models.filter(({ label }) => !isBuiltIn(label));
  const own = all.filter(({ label, verboseNamePlural }) =>
    `${label} ${verboseNamePlural}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  const apps = [...new Set(own.map(({ label }) => appOf(label)))];

  return (
    <>
      <Item title="Playground" icon={PlayIcon} path={['']} />
      {all.length > fewModels && (
        <TextInput
          type="search"
          size="xs"
          mt="xs"
          aria-label="Find a model"
          placeholder="Find a model"
          leftSection={<SearchIcon />}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          // A click in the menu closes it on a narrow screen.
          onClick={(event) => event.stopPropagation()}
        />
      )}
      {apps.map((app) => (
        <Section key={app} title={capitalize(app)}>
          {own
            .filter(({ label }) => appOf(label) === app)
            .map(({ label, verboseNamePlural }) => (
              <Item key={label} title={capitalize(verboseNamePlural)} icon={DatabaseIcon} path={['objects', label]} />
            ))}
        </Section>
      ))}
      {viewer && (
        <Section title="Permissions">
          <Item title="Requests" icon={InboxIcon} path={['requests']} count={waiting} />
          <Item title="Grants" icon={KeyIcon} path={['grants']} />
          {model(builtIn.user) && <Item title="Users" icon={PersonIcon} path={['objects', builtIn.user]} />}
          <Item title="Groups" icon={PeopleIcon} path={['objects', builtIn.group]} />
          <Item title="Roles" icon={IdBadgeIcon} path={['objects', builtIn.role]} />
          {model(builtIn.auditEvent) && <Item title="Audit trail" icon={HistoryIcon} path={['audit']} />}
        </Section>
      )}
      {catalog.meta && (
        <Section title="Docs">
          <Item title="Models" icon={BookIcon} path={['docs', 'models']} />
          <Item title="Diagram" icon={WorkflowIcon} path={['docs', 'diagram']} />
          <Item title="Permission matrix" icon={TableIcon} path={['docs', 'matrix']} />
          <Item title="Resolvers" icon={CodeIcon} path={['docs', 'resolvers']} />
          <Item title="Directives" icon={MentionIcon} path={['docs', 'directives']} />
          <Item title="Bookmarklets" icon={BookmarkIcon} path={['docs', 'bookmarklets']} />
        </Section>
      )}
    </>
  );
}

function appOf(label: string): string {
  return label.slice(0, label.lastIndexOf('.'));
}

function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div role="group" aria-label={title}>
      <Text c="dimmed" fz="xs" fw={600} px="sm" mt="md" mb={4}>
        {title}
      </Text>
      {children}
    </div>
  );
}

function Item({ title, icon: ItemIcon, path, count }: { title: string; icon: Icon; path: string[]; count?: number }) {
  const [section, ...rest] = useRoute().path;
  const current = [section === 'add' ? 'objects' : section, ...rest];
  const active = path.every((segment, index) => current[index] === segment);
  return (
    <NavLink
      href={href(...path)}
      label={title}
      leftSection={<ItemIcon />}
      rightSection={
        Boolean(count) && (
          <Badge variant="filled" size="sm" radius="xl">
            {count}
          </Badge>
        )
      }
      aria-current={active ? 'page' : undefined}
      flex="none"
    />
  );
}
