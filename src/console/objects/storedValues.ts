import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Session } from '../api/useSession.js';
import type { FormInput } from '../forms/defineInput.js';
import { isModelObject, type ModelObject, nameSelection, viewerCanSelection } from './modelObject.js';
import { inputsOf } from './operationForm.js';

/** Of a many-to-many list, a form holds this many. */
export const longestList = 50;

export function fieldOf(model: CatalogModel, input: Pick<FormInput, 'name'>): CatalogField | undefined {
  return model.fields.find(({ name }) => input.name === `input.${name}`);
}

/** Reads what the form for changing an object holds, past any cache. */
export function readStored(session: Session, model: CatalogModel, id: string): Promise<ModelObject | null> {
  function selectionOf({ name, relatedModel, list, selection }: CatalogField): string {
    if (!relatedModel) return selection ? `${name} { ${selection} }` : name;
    // A role names the roles that it includes; every other input takes ids.
    const byName = model.label === session.builtIn.role && name === 'includes';
    return `${name}${list ? `(first: ${longestList + 1})` : ''} { ${byName ? '_id: name name' : nameSelection(session.model(relatedModel))} }`;
  }
  const fields = model.update ? inputsOf(model.update).flatMap((input) => fieldOf(model, input) ?? []) : [];
  const select = [nameSelection(model), viewerCanSelection(model), ...fields.map(selectionOf)].join(' ');
  return session.api.call({ field: `${model.get}`, args: { id: ['ID!', id] }, select });
}

/** A field's value as its input takes it. */
export function storedValue(field: CatalogField, object: ModelObject): unknown {
  const value = object[field.name];
  const idOf = (item: unknown) => (field.relatedModel && isModelObject(item) ? item._id : item);
  return Array.isArray(value) ? value.map(idOf) : idOf(value);
}
