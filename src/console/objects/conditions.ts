import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Session } from '../api/useSession.js';
import { setParams } from '../shell/route.js';

/** One filter of a list page. They are kept in the address, so that a filtered list can be linked to. */
export interface Condition {
  field: CatalogField;
  operator: string;
  value: unknown;
}

export const operatorNames: Record<string, string> = {
  icontains: 'contains',
  eq: 'is',
  ne: 'is not',
  startsWith: 'starts with',
  endsWith: 'ends with',
  gte: 'is at least',
  lte: 'is at most',
  gt: 'is above',
  lt: 'is below',
  isNull: 'is empty',
};

export function operatorsOf(field: CatalogField): string[] {
  return Object.keys(operatorNames).filter((operator) => field.filters.includes(operator));
}

export function saveConditions(conditions: Condition[]): void {
  const rows = conditions.map(({ field, operator, value }) => [field.name, operator, value]);
  setParams({ where: rows.length > 0 ? JSON.stringify(rows) : null });
}

export function parseConditions(model: CatalogModel, text: string | null): Condition[] {
  try {
    const rows: [string, string, unknown][] = JSON.parse(text ?? '[]');
    return rows.flatMap(([name, operator, value]) => {
      const field = model.fields.find((candidate) => candidate.name === name);
      return field && operatorsOf(field).includes(operator) ? [{ field, operator, value }] : [];
    });
  } catch {
    return [];
  }
}

export function toFilter({ field, operator, value }: Condition, session: Session): object {
  const related = session.model(field.relatedModel);
  const key = related?.fields.find(({ name }) => name === related.key[0]);
  if (!key) return { [field.name]: { [operator]: value } };
  return { [field.name]: { [key.name]: { [operator]: key.typeName === 'Int' ? Number(value) : value } } };
}
