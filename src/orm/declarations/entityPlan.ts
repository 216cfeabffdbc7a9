import type { Table } from '../../model/model.js';
import type { Reference } from '../tables/findReference.js';

interface ColumnsPlan {
  name: string;
  columns: string[];
  primary: boolean;
  nullable: boolean;
  unique: boolean;
  defaultSql: string | undefined;
  /** Another property writes the column, and this one only reads it. */
  mirror?: boolean;
}

export interface ScalarPlan extends ColumnsPlan {
  kind: 'scalar';
  type: string;
  identity: boolean;
  generated: boolean;
  /** The relation in `links` whose column it keeps. */
  link?: string;
}

export interface ToOnePlan extends ColumnsPlan {
  kind: 'toOne';
  /** An entity's name, as are all targets. */
  target: string;
  deleteRule: string | undefined;
  /** Set where the table's foreign key does not simply refer to the target's key. */
  reference?: Reference;
  /** The target's property that `reference` leads to. */
  targetKey?: string;
}

export interface ManyToManyPlan {
  kind: 'manyToMany';
  name: string;
  target: string;
  /** The entity of the join table. */
  pivot: string;
}

export interface InversePlan {
  kind: 'inverse';
  name: string;
  target: string;
  mappedBy: string;
  cardinality: '1:1' | '1:m' | 'm:n';
}

export type PropertyPlan = ScalarPlan | ToOnePlan | ManyToManyPlan | InversePlan;

/** A derived entity as plain data, so that a later start-up on the same ORM can tell whether it has changed. */
export interface EntityPlan {
  name: string;
  table: Table;
  properties: PropertyPlan[];
  /** The relations that the ORM cannot follow. */
  links: (ToOnePlan | ManyToManyPlan)[];
  uniques: string[][];
  indexes: string[][];
}

export function hasColumns(property: PropertyPlan): property is ScalarPlan | ToOnePlan {
  return property.kind === 'scalar' || property.kind === 'toOne';
}
