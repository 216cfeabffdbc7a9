import { useId } from 'react';
import useSWRImmutable from 'swr/immutable';
import type { CatalogField, CatalogModel, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import type { FormInput } from '../forms/defineInput.js';
import type { Values } from '../forms/Form.js';
import { href } from '../shell/route.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { MissingObjectPage } from './MissingObjectPage.js';
import { allows, isModelObject, type ModelObject, nameOf, nameSelection, viewerCanSelection } from './modelObject.js';
import { ObjectForm } from './ObjectForm.js';
import { ObjectPage } from './ObjectPage.js';
import { inputsOf } from './operationForm.js';

/** A form replaces a whole list, so it edits only the lists that it has read to the end. */
const longestList = 50;

export function ChangePage({ model, id }: { model: CatalogModel; id: string }) {
  const { api, builtIn, viewer } = useSession();
  const { get, update } = model;
  const fields = update ? inputsOf(update).flatMap((input) => fieldOf(model, input) ?? []) : [];
  const select = [
    nameSelection(model),
    viewerCanSelection(model),
    ...fields.map((field) => currentValueSelection(field, model.label === builtIn.role)),
  ].join(' ');
  // A key of its own, so that a form never starts from a cached copy.
  const key = useId();
  const found = useSWRImmutable(get && update && key, () =>
    api.call<ModelObject | null>({ field: `${get}`, args: { id: ['ID!', id] }, select }),
  );
  if (!get || !update) return <ObjectPage model={model} id={id} />;

  return (
    <Loaded from={found}>
      {(object) => {
        if (object === null) return <MissingObjectPage label={model.label} id={id} />;
        if (!allows(object, 'change')) return <ObjectPage model={model} id={id} />;
        return (
          <Page
            title={`Change ${model.verboseName}`}
            parent={{ title: nameOf(model, object), href: href('objects', model.label, id) }}
          >
            <ObjectForm
              model={model}
              operation={update}
              object={object}
              {...filledIn(model, update, object, viewer?.id)}
            />
          </Page>
        );
      }}
    </Loaded>
  );
}

function fieldOf(model: CatalogModel, input: FormInput): CatalogField | undefined {
  return model.fields.find(({ name }) => input.name === `input.${name}`);
}

function currentValueSelection({ name, relatedModel, list, selection }: CatalogField, ofRole: boolean): string {
  if (!relatedModel) return selection ? `${name} { ${selection} }` : name;
  // A role names the roles that it includes; every other input takes ids.
  const key = ofRole && name === 'includes' ? '_id: name' : '_id';
  return `${name}${list ? `(first: ${longestList + 1})` : ''} { ${key} }`;
}

function filledIn(model: CatalogModel, update: CatalogOperation, object: ModelObject, viewerId: string | undefined) {
  const initial: Values = {};
  const inputs = inputsOf(update, object).map((input): FormInput => {
    const field = fieldOf(model, input);
    const value = field && object[field.name];
    if (field && object._errors?.[field.name]) return { ...input, locked: 'You may not read this value.' };
    if (field?.relatedModel && Array.isArray(value) && value.length > longestList) {
      return { ...input, locked: `This list has over ${longestList} entries. Change it in the playground.` };
    }
    const idOf = (item: unknown) => (field?.relatedModel && isModelObject(item) ? item._id : item);
    initial[input.name] = Array.isArray(value) ? value.map(idOf) : idOf(value);
    const own = input.onlyViewer && initial[input.name] === viewerId;
    return own ? { ...input, locked: 'You may not hand it over to someone else.' } : input;
  });
  return { inputs, initial };
}
