import '@graphiql/react/style.css';
import '@graphiql/plugin-doc-explorer/style.css';
import '@graphiql/plugin-history/style.css';
import './playground.css';
import { DOC_EXPLORER_PLUGIN, DocExplorerContextProvider } from '@graphiql/plugin-doc-explorer';
import { HISTORY_PLUGIN, HistoryContextProvider, useHistoryActions } from '@graphiql/plugin-history';
import {
  EditorContextProvider,
  ExecutionContext,
  PluginContextProvider,
  SchemaContextProvider,
  StorageContextProvider,
  Tooltip,
  useEditorContext,
  usePluginStore,
  useStorage,
} from '@graphiql/react';
import type { Fetcher, Storage } from '@graphiql/toolkit';
import { VisuallyHidden } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ExecutionResult } from 'graphql';
import { type KeyboardEvent, useCallback, useEffect, useMemo, useRef, useState, useSyncExternalStore } from 'react';
import { useSession } from '../api/useSession.js';
import { prettify, textsOf } from './editors.js';
import { examplesFor } from './examplesFor.js';
import { playgroundStorage, saveTabs } from './playgroundStorage.js';
import { PluginPane } from './PluginPane.js';
import { QueryPane } from './QueryPane.js';
import { ResultPane } from './ResultPane.js';
import { runsOf } from './Runs.js';
import { Toolbar } from './Toolbar.js';
import { useLinkedQuery } from './useOpenTab.js';

const plugins = [DOC_EXPLORER_PLUGIN, HISTORY_PLUGIN];

/** GraphiQL's editors, schema explorer and history, laid out with the console's own controls. */
export function Playground() {
  useDocumentTitle('Playground · Grantline');
  const { storage } = useSession();
  const own = useMemo(() => playgroundStorage(storage), [storage]);
  return (
    <StorageContextProvider storage={own}>
      <Editors storage={own} />
    </StorageContextProvider>
  );
}

function Editors({ storage }: { storage: Storage }) {
  const session = useSession();
  const { api, catalog } = session;
  const fetchSchema = useCallback<Fetcher>(async (request) => (await api.send(request)) as ExecutionResult, [api]);
  // GraphiQL keeps its storage in a global, which is still the last user's at first.
  if (useStorage().storage !== storage) return null;
  return (
    <EditorContextProvider defaultTabs={examplesFor(session)} defaultQuery={'\n'} shouldPersistHeaders={false}>
      <SchemaContextProvider fetcher={fetchSchema} schema={catalog.introspection ? undefined : null}>
        <PluginContextProvider plugins={plugins} referencePlugin={DOC_EXPLORER_PLUGIN}>
          <DocExplorerContextProvider>
            <Tooltip.Provider>
              <Workbench />
            </Tooltip.Provider>
          </DocExplorerContextProvider>
        </PluginContextProvider>
      </SchemaContextProvider>
    </EditorContextProvider>
  );
}

function Workbench() {
  const { api, storage, viewer } = useSession();
  const context = useEditorContext({ nonNull: true });
  const { tabs, activeTabIndex, queryEditor, variableEditor, headerEditor, responseEditor } = context;
  const { addToHistory } = useHistoryActions();
  const { setVisiblePlugin } = usePluginStore();
  const [as, setAs] = useState(() => (viewer?.isSuperuser && storage.window.get('runAs')) || undefined);
  const page = useRef<HTMLDivElement>(null);
  const runs = runsOf(storage);
  const tab = tabs[activeTabIndex]?.id ?? '';
  const run = useSyncExternalStore(runs.subscribe, () => runs.get(tab));
  useLinkedQuery();
  useEffect(() => storage.window.set('runAs', as ?? null), [storage, as]);
  useEffect(() => saveTabs(storage, { tabs, activeTabIndex }), [storage, tabs, activeTabIndex]);
  // The open plugin is a global too, and would show the next user this one's history.
  useEffect(() => () => setVisiblePlugin(null), [setVisiblePlugin]);

  function start() {
    if (!queryEditor || run?.stop) return;
    // A name that was typed but not picked must not run as the superuser.
    if (page.current?.querySelector<HTMLInputElement>('[name=as]')?.reportValidity() === false) return;
    const texts = textsOf(context);
    const operationName = runs.start(tab, {
      api,
      as,
      ...texts,
      cursor: queryEditor.indexFromPos(queryEditor.getCursor()),
    });
    addToHistory({ query: texts.query, variables: texts.variables, operationName });
  }
  // In place of GraphiQL's own, which has one run for all tabs and cannot stop a request.
  const execution = {
    isFetching: false,
    isSubscribed: Boolean(run?.stop),
    operationName: null,
    run: start,
    stop: () => run?.stop?.(),
  };

  function takePrettifyKeys(event: KeyboardEvent) {
    if (!event.ctrlKey || !event.shiftKey || !['P', 'F'].includes(event.key.toUpperCase())) return;
    event.preventDefault();
    event.stopPropagation();
    void prettify(context);
  }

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
    <ExecutionContext value={execution}>
      <HistoryContextProvider>
        <div ref={page} className="graphiql-container playground" onKeyDownCapture={takePrettifyKeys}>
          <VisuallyHidden component="h1">Playground</VisuallyHidden>
          <Toolbar as={as} onAs={setAs} />
          <div className="panes">
            <QueryPane />
            <ResultPane run={run} />
            <PluginPane />
          </div>
        </div>
      </HistoryContextProvider>
    </ExecutionContext>
  );
}
