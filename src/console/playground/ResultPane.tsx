import { ResponseEditor, useEditorContext } from '@graphiql/react';
import { Badge, Text, Title } from '@mantine/core';
import { useEffect, useMemo, useState } from 'react';
import type { ServedField } from '../../graphql/provenance/provenanceTypes.js';
import { useSession } from '../api/useSession.js';
import { ObjectName } from '../objects/ObjectName.js';
import type { Run } from './Runs.js';
import { fieldsByLine } from './fieldsByLine.js';
import { ProvenancePanel } from './ProvenancePanel.js';

export function ResultPane({ run }: { run: Run | undefined }) {
  const { responseEditor: editor, tabs, activeTabIndex } = useEditorContext({ nonNull: true });
  const { builtIn } = useSession();
  const lines = useMemo(() => (run?.response ? fieldsByLine(run.response, run.provenance?.fields ?? []) : []), [run]);
  const [picked, setPicked] = useState<{ run: Run | undefined; field: ServedField; line: number }>();
  const first = lines.findIndex((field) => field !== undefined);
  const { field, line } =
    picked && picked.run === run ? picked : { field: lines[first] ?? run?.provenance?.fields[0], line: first };

  const text = run?.response ? JSON.stringify(run.response, null, 2) : '';
  const tab = tabs[activeTabIndex]?.id;
  useEffect(() => editor?.setValue(text), [editor, text, tab]);

  useEffect(() => {
    function follow() {
      const at = editor?.getCursor().line ?? 0;
      const under = lines[at];
      if (under) setPicked({ run, field: under, line: at });
    }
    editor?.on('cursorActivity', follow);
    return () => editor?.off('cursorActivity', follow);
  }, [editor, lines, run]);

  useEffect(() => {
    const marked = line >= 0 && editor?.addLineClass(line, 'background', 'picked-line');
    return () => void (marked && editor?.removeLineClass(marked, 'background', 'picked-line'));
  }, [editor, line, run]);

  function pick(next: ServedField) {
    // A field that failed may have taken its parent, and so its own line, with it.
    const at = lines.indexOf(next);
    setPicked({ run, field: next, line: at });
    if (at >= 0) editor?.scrollIntoView({ line: at, ch: 0 }, 40);
  }

  const errors = run?.response?.errors?.length ?? 0;
  return (
    <div className="results">
      <section className="panel pane" aria-label="Response">
        <div className="pane-bar" style={{ paddingInline: '1rem' }}>
          <Title order={2} fz="sm" mr="auto">
            Result
          </Title>
          {run?.as && (
            <Badge color="yellow">
              As <ObjectName label={builtIn.user} id={run.as} plain />, read-only
            </Badge>
          )}
          {errors > 0 && <Badge color="red">{errors === 1 ? '1 error' : `${errors} errors`}</Badge>}
          <Text c="dimmed" fz="xs" role="status">
            {run?.stop ? 'Running…' : run?.ms !== undefined && `${Math.round(run.ms)} ms`}
          </Text>
        </div>
        <div className="editor">
          <ResponseEditor />
          {!text && !run?.stop && (
            <Text c="dimmed" className="editor-hint">
              {run?.note ?? 'Press Run, or Ctrl+Enter.'}
            </Text>
          )}
        </div>
      </section>
      <ProvenancePanel run={run} field={field} onPick={pick} />
    </div>
  );
}
