import { HeaderEditor, QueryEditor, useEditorContext, VariableEditor } from '@graphiql/react';
import { ActionIcon, CloseButton } from '@mantine/core';
import { PlusIcon } from '@primer/octicons-react';
import { useState } from 'react';

export function QueryPane() {
  const { tabs, activeTabIndex, changeTab, addTab, closeTab, initialVariables } = useEditorContext({ nonNull: true });
  const [tool, setTool] = useState(initialVariables ? 'Variables' : undefined);
  return (
    <section className="panel pane" aria-label="Request">
      <div className="pane-bar">
        <div className="tabs" role="group" aria-label="Open queries">
          {tabs.map(({ id, title }, index) => (
            <button key={id} className="tab" aria-pressed={index === activeTabIndex} onClick={() => changeTab(index)}>
              {title.replace('<untitled>', 'Untitled')}
            </button>
          ))}
        </div>
        <ActionIcon variant="subtle" color="gray" aria-label="New tab" ml="auto" onClick={addTab}>
          <PlusIcon />
        </ActionIcon>
        {tabs.length > 1 && <CloseButton aria-label="Close this tab" onClick={() => closeTab(activeTabIndex)} />}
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
