import { Graph, layout } from '@dagrejs/dagre';
import type { Flow } from '../../graphql/describe/catalog/catalogTypes.js';
import { actionName } from '../access/actionName.js';
import { fieldsOf, type Model } from './meta.js';

interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  model: Model;
  width: number;
  height: number;
}

export interface Line extends Point {
  field: string;
  /** The actions that flow along it. */
  actions: string | undefined;
  path: string;
}

interface Link extends Pick<Line, 'field' | 'actions'> {
  from: string;
  to: string;
  /** Of its label. */
  width: number;
}

/** An upper bound for the diagram's fonts, which spares measuring each text. */
const characterWidth = 7.5;
const boxHeight = 56;
const loopWidth = 36;
const loopHeight = 40;

/** Puts each model below, or right of, those that it points to, so that permissions mostly flow one way. */
export function layOutDiagram(models: Model[], flows: Flow[], rankdir: 'TB' | 'LR') {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 40, ranksep: 56, edgesep: 24, marginx: 32, marginy: 32 });
  const links = new Map<string, Link>();
  function connect(from: string, to: string, field: string, flow?: Flow) {
    if (![from, to].every((label) => models.some((model) => model.label === label))) return;
    const actions = flow && actionsOf(flow);
    const width = Math.max(field.length, actions?.length ?? 0) * characterWidth;
    links.set(`${to}.${field}`, { from, to, field, actions, width });
  }
  for (const model of models) {
    for (const field of fieldsOf(model)) {
      // The other side of a foreign key would draw the same line again.
      const owning = field.column !== null || model.manyToMany.some(({ name }) => name === field.name);
      if (field.relatedModel && owning) connect(field.relatedModel.label, model.label, field.name);
    }
  }
  for (const flow of flows) connect(flow.from, flow.to, flow.field, flow);

  // The layout draws a loop poorly, so it only keeps room for them, to the right of their box.
  const loopsOf = (label: string) => [...links.values()].filter(({ from, to }) => from === label && to === label);
  const widthOf = ({ label, objectName }: Model) => Math.max(140, (objectName.length + 2) * 9, label.length * 7 + 24);
  for (const model of models) {
    const loops = loopsOf(model.label);
    const room = Math.max(0, ...loops.map(({ width }) => width + loopWidth + 8));
    graph.setNode(model.label, {
      width: widthOf(model) + 2 * room,
      height: Math.max(boxHeight, loops.length * loopHeight),
    });
  }
  for (const [name, link] of links) {
    if (link.from !== link.to)
      graph.setEdge(link.from, link.to, { ...link, height: link.actions ? 36 : 20, labelpos: 'c' }, name);
  }
  layout(graph);

  const { width = 0, height = 0 } = graph.graph();
  const boxes = models.map((model): Box => ({ ...graph.node(model.label), width: widthOf(model), model }));
  const lines = graph.edges().map((edge): Line => {
    const { points, ...line } = graph.edge(edge);
    const ends = [edge.v, edge.w].map((label) => boxes.find(({ model }) => model.label === label));
    const bends: Point[] = points.slice(1, -1);
    const route = [
      borderOf(ends[0], bends[0]) ?? points[0],
      ...bends,
      borderOf(ends[1], bends.at(-1)) ?? points.at(-1),
    ];
    // A plain relation's arrow ends at the model that it points to.
    return { ...line, path: curveThrough(line.actions ? route : route.toReversed()) };
  });
  const loops = boxes.flatMap((box) =>
    loopsOf(box.model.label).map((loop, index, all): Line => {
      const [x, y] = [box.x + box.width / 2, box.y + (index - (all.length - 1) / 2) * loopHeight];
      const path = `M${x} ${y - 12} c${loopWidth} -10 ${loopWidth} 34 0 24`;
      return { ...loop, path, x: x + loopWidth + loop.width / 2, y };
    }),
  );
  return { width, height, boxes, lines: [...lines, ...loops] };
}

/** `view, change → delete`: viewing is passed on as it is, and changing the one gives deleting the other. */
function actionsOf({ steps }: Flow): string {
  return steps.map(({ viaAction, action }) => [...new Set([viaAction, action])].map(actionName).join(' → ')).join(', ');
}

/** Where the way from a box's centre to a point leaves the box. */
function borderOf(box: Box | undefined, toward: Point | undefined): Point | undefined {
  if (!box || !toward) return undefined;
  const [dx, dy] = [toward.x - box.x, toward.y - box.y];
  const share = Math.min(box.width / 2 / Math.abs(dx), box.height / 2 / Math.abs(dy));
  return { x: box.x + dx * share, y: box.y + dy * share };
}

function curveThrough(points: Point[]): string {
  const parts = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${x} ${y}`;
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return parts.join(' ');
}
