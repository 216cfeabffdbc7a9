import { Button, Group, NativeSelect, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { ZoomInIcon, ZoomOutIcon } from '@primer/octicons-react';
import { useMemo, useState } from 'react';
import { type Session, useSession } from '../api/useSession.js';
import { setParams, useRoute } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Note } from '../ui/Note.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { layOutDiagram } from './layOutDiagram.js';
import { modelDocs } from './links.js';
import { byApp, fieldsOf, type Meta, type Model } from './meta.js';

export function DiagramPage({ meta }: { meta: Meta }) {
  const session = useSession();
  const { params } = useRoute();
  const [app, focus] = [params.get('app') ?? '', params.get('focus') ?? ''];
  const frame = useElementSize<HTMLDivElement>();
  const layouts = useMemo(() => {
    const models = focus ? around(meta, focus) : shown(meta, app, session);
    return [layOutDiagram(models, meta._flows, 'TB'), layOutDiagram(models, meta._flows, 'LR')] as const;
  }, [meta, app, focus, session]);
  const fitOf = (size: { width: number; height: number }) =>
    Math.min(1, (frame.width - 2) / size.width, (frame.height - 2) / size.height);
  const { width, height, boxes, lines } = layouts[fitOf(layouts[1]) > fitOf(layouts[0]) ? 1 : 0];
  const [zoom, setZoom] = useState<number>();
  const scale = Math.max(0, zoom ?? fitOf({ width, height }));
  function show(changes: Record<string, string | null>) {
    setParams(changes);
    setZoom(undefined);
  }
  const controls = (
    <>
      <NativeSelect
        aria-label="App"
        value={app}
        data={[
          { value: '', label: 'Your apps' },
          ...byApp(meta.models).map(([label]) => ({ value: label, label: capitalize(label) })),
        ]}
        onChange={({ target }) => show({ app: target.value, focus: null })}
      />
      <NativeSelect
        aria-label="Focus"
        value={focus}
        data={[
          { value: '', label: 'No focus' },
          ...tablesOf(meta).map(({ label, objectName }) => ({
            value: label,
            label: `${objectName} and its neighbours`,
          })),
        ]}
        onChange={({ target }) => show({ focus: target.value })}
      />
      <Button.Group mr="auto">
        <Button variant="default" px="sm" aria-label="Zoom out" onClick={() => setZoom(Math.max(0.05, scale / 1.4))}>
          <ZoomOutIcon />
        </Button>
        <Button variant="default" px="sm" onClick={() => setZoom(undefined)}>
          Fit
        </Button>
        <Button variant="default" px="sm" aria-label="Zoom in" onClick={() => setZoom(Math.min(3, scale * 1.4))}>
          <ZoomInIcon />
        </Button>
      </Button.Group>
      <Group gap="4px 1rem">
        <Text c="dimmed" fz="xs" className="legend">
          Points to
        </Text>
        <Text c="dimmed" fz="xs" className="legend flow">
          Passes permissions on to
        </Text>
      </Group>
    </>
  );
  return (
    <Page
      title="Diagram"
      description="The models, their relations, and those along which `via` rules pass permissions."
    >
      <Panel controls={controls}>
        {boxes.length === 0 ? (
          <Note>There are no models to draw.</Note>
        ) : (
          <div ref={frame.ref} className="scrolls diagram" role="group" aria-label="Diagram of the models" tabIndex={0}>
            <svg viewBox={`0 0 ${width} ${height}`} width={width * scale} height={height * scale}>
              {['relation', 'flow'].map((id) => (
                <marker
                  key={id}
                  id={id}
                  className={id}
                  viewBox="0 0 8 8"
                  refX={8}
                  refY={4}
                  orient="auto"
                  markerUnits="userSpaceOnUse"
                  markerWidth={9}
                  markerHeight={9}
                >
                  <path d="M0 0 8 4 0 8z" />
                </marker>
              ))}
              {lines.map(({ path, actions }, index) => (
                <path
                  key={index}
                  d={path}
                  className={actions ? 'line flow' : 'line'}
                  markerEnd={`url(#${actions ? 'flow' : 'relation'})`}
                />
              ))}
              {lines.map(({ x, y, field, actions }, index) => (
                <text key={index} x={x} y={actions ? y - 4 : y + 4} className={actions ? 'label flow' : 'label'}>
                  {field}
                  {actions && (
                    <tspan x={x} dy={15} fontWeight={600}>
                      {actions}
                    </tspan>
                  )}
                </text>
              ))}
              {boxes.map(({ model, x, y, ...size }) => (
                <a key={model.label} href={modelDocs(model.label)}>
                  <rect x={x - size.width / 2} y={y - size.height / 2} width={size.width} height={size.height} rx={8} />
                  <text x={x} y={y - 3} className="name">
                    {model.objectName}
                  </text>
                  <text x={x} y={y + 14}>
                    {model.label}
                  </text>
                </a>
              ))}
            </svg>
          </div>
        )}
      </Panel>
    </Page>
  );
}

/** The models of one app, or of all but the built-in one, and those that they point to. */
function shown(meta: Meta, app: string, { isBuiltIn }: Session): Model[] {
  const tables = tablesOf(meta);
  const chosen = tables.filter(({ label, appLabel }) => (app ? appLabel === app : !isBuiltIn(label)));
  const targets = new Set(chosen.flatMap(fieldsOf).map(({ relatedModel }) => relatedModel?.label));
  return tables.filter((model) => chosen.includes(model) || targets.has(model.label));
}

/** One model, those that it points to, and those that point to it. */
function around(meta: Meta, label: string): Model[] {
  const points = (from: Model, to: string) => fieldsOf(from).some(({ relatedModel }) => relatedModel?.label === to);
  const centre = meta.models.find((model) => model.label === label);
  return tablesOf(meta).filter(
    (model) => model === centre || points(model, label) || (centre && points(centre, model.label)),
  );
}

function tablesOf({ models }: Meta): Model[] {
  return models.filter(({ abstract, autoCreated }) => !abstract && !autoCreated);
}
