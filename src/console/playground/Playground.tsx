import '@graphiql/react/style.css';
import '@graphiql/plugin-doc-explorer/style.css';
import '@graphiql/plugin-history/style.css';
import './playground.css';
import { DOC_EXPLORER_PLUGIN, DocExplorerContextProvider } from '@graphiql/plugin-doc-explorer';
import { HISTORY_PLUGIN, HistoryContextProvider } from '@graphiql/plugin-history';
import { GraphiQLProvider, Tooltip, useEditorContext } from '@graphiql/react';
import { VisuallyHidden } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useEffect, useMemo, useState } from 'react';
import { useSession } from '../api/useSession.js';
import { createFetcher, type Run } from './createFetcher.js';
import { examplesFor } from './examplesFor.js';
import { playgroundStorage } from './playgroundStorage.js';
import { PluginPane } from './PluginPane.js';
import { QueryPane } from './QueryPane.js';
import { ResultPane } from './ResultPane.js';
import { Toolbar } from './Toolbar.js';
import { useLinkedQuery } from './useOpenTab.js';

const plugins = [DOC_EXPLORER_PLUGIN, HISTORY_PLUGIN];

/** GraphiQL's editors, schema explorer and history, laid out with the console's own controls. */
export function Playground() {
  useDocumentTitle('Playground · Grantline');
  const session = useSession();
  const { api, catalog } = session;
  const [runs, setRuns] = useState<ReadonlyMap<string, Run>>(new Map());
  const [current] = useState<Current>({ as: undefined, tab: '' });
  const fetcher = useMemo(
    () => createFetcher({ api, current, onRun: (tab, run) => setRuns((before) => new Map(before).set(tab, run)) }),
    [api, current],
  );

  return (
    <GraphiQLProvider
      fetcher={fetcher}
      schema={catalog.introspection ? undefined : null}
      storage={playgroundStorage}
      defaultTabs={examplesFor(session)}
      defaultQuery={'\n'}
      shouldPersistHeaders={false}
      plugins={plugins}
      referencePlugin={DOC_EXPLORER_PLUGIN}
    >
      <HistoryContextProvider>
        <DocExplorerContextProvider>
          <Tooltip.Provider>
            <Workbench runs={runs} current={current} />
          </Tooltip.Provider>
        </DocExplorerContextProvider>
      </HistoryContextProvider>
    </GraphiQLProvider>
  );
}

interface Current {
  as: string | undefined;
  tab: string;
}

function Workbench({ runs, current }: { runs: ReadonlyMap<string, Run>; current: Current }) {
  const { tabs, activeTabIndex, queryEditor, variableEditor, headerEditor, responseEditor } = useEditorContext({
    nonNull: true,
  });
  const [as, setAs] = useState<string>();
  const tab = tabs[activeTabIndex];
  const run = tab && runs.get(tab.id);
  useLinkedQuery();
  useEffect(() => void Object.assign(current, { as, tab: tab?.id }), [current, as, tab?.id]);

  useEffect(() => {
    const editors = { Query: queryEditor, Variables: variableEditor, Headers: headerEditor, Result: responseEditor };
    for (const [label, editor] of Object.entries(editors)) {
      editor?.setOption('screenReaderLabel', label);
      editor?.getScrollerElement().setAttribute('tabindex', '0');
      // Tab moves on, or the keyboard could never leave an editor.
      editor?.addKeyMap({ Tab: false, 'Shift-Tab': false });
    }
  }, [queryEditor, variableEditor, headerEditor, responseEditor]);

  return (
    <div className="graphiql-container playground">
      <VisuallyHidden component="h1">Playground</VisuallyHidden>
      <Toolbar as={as} onAs={setAs} />
      <div className="panes">
        <QueryPane />
        {/* A run that never reached the server leaves the tab with another text than the last result. */}
        <ResultPane run={run && tab.response === JSON.stringify(run.response, null, 2) ? run : undefined} />
        <PluginPane />
      </div>
    </div>
  );
}
