import { Row } from '../../store/reads/Row.js';

/** The parent of a model's field. Anything but a row has not passed the view rules, so nothing is served from it. */
export function rowOf(parent: unknown): Row {
  if (parent instanceof Row) return parent;
  throw new Error('An object reached a model’s field without passing its rules. Middleware must not replace results.');
}
