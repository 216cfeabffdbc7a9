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

/** An upper bound for the diagram's fonts, which spares measuring each text. */
const characterWidth = 7.5;

/** Puts each model below those that it points to, so that permissions mostly flow downwards. */
export function layOutDiagram(models: Model[], flows: Flow[]) {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ nodesep: 40, ranksep: 56, edgesep: 24, marginx: 32, marginy: 32 });
  for (const { label, objectName } of models) {
    graph.setNode(label, { width: Math.max(140, (objectName.length + 2) * 9, label.length * 7 + 24), height: 56 });
  }

  function connect(from: string, to: string, field: string, flow?: Flow) {
    if (!graph.hasNode(from) || !graph.hasNode(to)) return;
    const actions = flow?.actions.map(actionName).join(', ');
    const width = Math.max(field.length, actions?.length ?? 0) * characterWidth;
    graph.setEdge(from, to, { field, actions, width, height: actions ? 36 : 20, labelpos: 'c' }, field);
  }
  for (const model of models) {
    for (const field of fieldsOf(model)) {
      // The other side of a foreign key would draw the same line again.
      const owning = field.column !== null || model.manyToMany.some(({ name }) => name === field.name);
      if (field.relatedModel && owning) connect(field.relatedModel.label, model.label, field.name);
    }
  }
  for (const flow of flows) connect(flow.from, flow.to, flow.field, flow);
  layout(graph);

  const { width = 0, height = 0 } = graph.graph();
  const boxes = models.map((model): Box => ({ ...graph.node(model.label), model }));
  const lines = graph.edges().map((edge): Line => {
    const { points, ...line } = graph.edge(edge);
    // A plain relation's arrow ends at the model that it points to.
    return { ...line, path: curveThrough(line.actions ? points : points.toReversed()) };
  });
  return { width, height, boxes, lines };
}

function curveThrough(points: Point[]): string {
  const parts = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${x} ${y}`;
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return parts.join(' ');
}
