import { HeaderEditor, QueryEditor, useEditorContext, useExecutionContext, VariableEditor } from '@graphiql/react';
import { ActionIcon, CloseButton } from '@mantine/core';
import { PlusIcon } from '@primer/octicons-react';
import { useEffect, useRef, useState } from 'react';
import { textsOf } from './editors.js';

export function QueryPane() {
  const editors = useEditorContext({ nonNull: true });
  const { tabs, activeTabIndex, addTab, closeTab, initialVariables } = editors;
  const { stop } = useExecutionContext({ nonNull: true });
  const active = useRef<HTMLButtonElement>(null);
  const title = tabs[activeTabIndex]?.title;
  useEffect(
    () => void active.current?.scrollIntoView({ block: 'nearest', inline: 'nearest' }),
    [activeTabIndex, title],
  );

  function changeTab(index: number) {
    if (index === activeTabIndex) return;
    // GraphiQL notices an edit only after a pause.
    editors.updateActiveTabValues(textsOf(editors));
    editors.changeTab(index);
  }
  function close() {
    stop();
    closeTab(activeTabIndex);
  }

  const [tool, setTool] = useState(initialVariables ? 'Variables' : undefined);
  return (
    <section className="panel pane" aria-label="Request">
      <div className="pane-bar">
        <div className="tabs" role="group" aria-label="Open queries">
          {tabs.map(({ id, title }, index) => (
            <button
              key={id}
              ref={index === activeTabIndex ? active : undefined}
              className="tab"
              aria-pressed={index === activeTabIndex}
              onClick={() => changeTab(index)}
            >
              {title.replace('<untitled>', 'Untitled')}
            </button>
          ))}
        </div>
        <ActionIcon variant="subtle" color="gray" aria-label="New tab" ml="auto" onClick={addTab}>
          <PlusIcon />
        </ActionIcon>
        {tabs.length > 1 && <CloseButton aria-label="Close this tab" onClick={close} />}
      </div>
      <div className="editor">
        <QueryEditor />
      </div>
      <div className="pane-bar lower">
        {['Variables', 'Headers'].map((name) => (
          <button
            key={name}
            className="tab"
            aria-pressed={tool === name}
            onClick={() => setTool(tool === name ? undefined : name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div className="editor" style={{ flex: tool ? '0 0 30%' : '0 0 0' }}>
        <VariableEditor isHidden={tool !== 'Variables'} />
        <HeaderEditor isHidden={tool !== 'Headers'} />
      </div>
    </section>
  );
}
