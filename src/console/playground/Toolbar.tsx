import { DOC_EXPLORER_PLUGIN } from '@graphiql/plugin-doc-explorer';
import { HISTORY_PLUGIN } from '@graphiql/plugin-history';
import { type GraphiQLPlugin, useEditorContext, useExecutionContext, usePluginStore } from '@graphiql/react';
import { Button, Group, Menu } from '@mantine/core';
import { BookIcon, ChevronDownIcon, HistoryIcon, PlayIcon, SquareFillIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { useSession } from '../api/useSession.js';
import { ObjectPicker } from '../forms/ObjectPicker.js';
import { prettify } from './editors.js';
import { examplesFor } from './examplesFor.js';
import { useOpenTab } from './useOpenTab.js';

export function Toolbar({ as, onAs }: { as: string | undefined; onAs(id: string | undefined): void }) {
  const session = useSession();
  const { run, stop, isSubscribed: running } = useExecutionContext({ nonNull: true });
  const editors = useEditorContext({ nonNull: true });
  const { queryEditor, responseEditor } = editors;
  const openTab = useOpenTab();

  return (
    <Group gap="xs">
      <Button
        leftSection={running ? <SquareFillIcon /> : <PlayIcon />}
        disabled={!queryEditor || !responseEditor}
        title="Ctrl+Enter"
        onClick={running ? stop : run}
      >
        {running ? 'Stop' : 'Run'}
      </Button>
      {session.viewer?.isSuperuser && (
        <ObjectPicker
          model={session.builtIn.user}
          name="as"
          aria-label="Run as"
          placeholder="Run as another user"
          w={210}
          ids={as ? [as] : []}
          onChange={([id]) => onAs(id)}
        />
      )}
      <Menu position="bottom-start" shadow="md" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <Button variant="default" rightSection={<ChevronDownIcon />}>
            Examples
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {examplesFor(session).map(({ title, query }) => (
            <Menu.Item key={title} onClick={() => openTab(query)}>
              {title}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
      <Button variant="default" mr="auto" onClick={() => void prettify(editors)}>
        Prettify
      </Button>
      {session.catalog.introspection && (
        <PluginButton plugin={DOC_EXPLORER_PLUGIN} label="Schema" icon={<BookIcon />} />
      )}
      <PluginButton plugin={HISTORY_PLUGIN} label="History" icon={<HistoryIcon />} />
    </Group>
  );
}

function PluginButton({ plugin, label, icon }: { plugin: GraphiQLPlugin; label: string; icon: ReactNode }) {
  const { visiblePlugin, setVisiblePlugin } = usePluginStore();
  const shown = visiblePlugin === plugin;
  return (
    <Button
      variant={shown ? 'light' : 'default'}
      aria-pressed={shown}
      leftSection={icon}
      onClick={() => setVisiblePlugin(shown ? null : plugin)}
    >
      {label}
    </Button>
  );
}
