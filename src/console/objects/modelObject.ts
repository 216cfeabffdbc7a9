import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { ApiError } from '../api/ApiError.js';
import type { Session } from '../api/useSession.js';
import { parseScalar } from '../forms/parseScalar.js';
import { capitalize } from '../ui/capitalize.js';

export interface ModelObject {
  _id: string;
  viewerCan?: Record<string, boolean>;
  /** Why a field is null, where it failed or is hidden. */
  _errors?: Record<string, ApiError>;
  [field: string]: unknown;
}

export function isModelObject(value: unknown): value is ModelObject {
  return typeof value === 'object' && value !== null && '_id' in value;
}

export function allows(object: ModelObject, ...actions: string[]): boolean {
  return actions.every((action) => object.viewerCan?.[action] === true);
}

export function nameOf(model: CatalogModel, object: ModelObject): string {
  const name = model.display === null ? null : object[model.display];
  const named = typeof name === 'number' || (typeof name === 'string' && name.trim() !== '');
  return named ? String(name) : `${capitalize(model.verboseName)} ${shortId(object._id)}`;
}

export function countOf(model: CatalogModel, total: number): string {
  return `${total.toLocaleString()} ${total === 1 ? model.verboseName : model.verboseNamePlural}`;
}

export function shortId(id: string): string {
  return /^[\da-f]{8}-[\da-f-]{27}$/i.test(id) ? id.slice(0, 8) : id;
}

export function nameSelection(model: CatalogModel | undefined): string {
  return `_id ${model?.display ?? ''}`;
}

export function viewerCanSelection(model: CatalogModel): string {
  const actions = model.permissions.filter(({ onObject }) => onObject).map(({ action }) => action);
  return `viewerCan { ${actions.join(' ')} }`;
}

export function fieldSelection(field: CatalogField, session: Session): string {
  const inner = field.relatedModel ? nameSelection(session.model(field.relatedModel)) : field.selection;
  return inner ? `${field.name} { ${inner} }` : field.name;
}

function searchedField(model: CatalogModel): CatalogField | undefined {
  return model.fields.find(({ name, filters, list }) => name === model.display && filters.includes('eq') && !list);
}

export function isSearchable(model: CatalogModel): boolean {
  return searchedField(model) !== undefined;
}

/** Finds text by a part of it, unless `whole`. A name of another type, such as a number, is found by its value. */
export function searchFilter(model: CatalogModel, text: string, whole = false): object | undefined {
  const field = searchedField(model);
  if (!text || !field) return undefined;
  const { name, typeName, choices, filters } = field;
  if (filters.includes('icontains')) return { [name]: whole ? { iexact: text } : { icontains: text } };
  if (choices) return { [name]: { in: choices.filter((choice) => choice.toLowerCase().includes(text.toLowerCase())) } };
  try {
    return { [name]: { eq: parseScalar(typeName, text) } };
  } catch {
    return { [name]: { in: [] } };
  }
}
