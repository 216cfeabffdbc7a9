import { useId } from 'react';
import useSWRImmutable from 'swr/immutable';
import type { CatalogModel, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import type { FormInput } from '../forms/defineInput.js';
import type { Values } from '../forms/Form.js';
import { href } from '../shell/route.js';
import { Loaded } from '../ui/Loaded.js';
import { Page } from '../ui/Page.js';
import { MissingObjectPage } from './MissingObjectPage.js';
import { allows, type ModelObject, nameOf } from './modelObject.js';
import { ObjectForm } from './ObjectForm.js';
import { ObjectPage } from './ObjectPage.js';
import { inputsOf } from './operationForm.js';
import { fieldOf, longestList, readStored, storedValue } from './storedValues.js';

export function ChangePage({ model, id }: { model: CatalogModel; id: string }) {
  const session = useSession();
  const { get, update } = model;
  // A key of its own, so that a form never starts from a cached copy.
  const key = useId();
  const found = useSWRImmutable(get && update && key, () => readStored(session, model, id));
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
              {...filledIn(model, update, object, session.viewer?.id)}
            />
          </Page>
        );
      }}
    </Loaded>
  );
}

function filledIn(model: CatalogModel, update: CatalogOperation, object: ModelObject, viewerId: string | undefined) {
  const initial: Values = {};
  const inputs = inputsOf(update, object).map((input): FormInput => {
    const field = fieldOf(model, input);
    if (field && object._errors?.[field.name]) return { ...input, locked: 'You may not read this value.' };
    const value = field && storedValue(field, object);
    initial[input.name] = value;
    if (field?.relatedModel && Array.isArray(value) && value.length > longestList) {
      if (!input.addInput)
        return { ...input, locked: `This list has over ${longestList} entries. Change it in the playground.` };
      initial[input.name] = value.slice(0, longestList);
      return { ...input, description: `Only the first ${longestList} are shown. The others stay.` };
    }
    const own = input.onlyViewer && initial[input.name] === viewerId;
    return own ? { ...input, locked: 'You may not hand it over to someone else.' } : input;
  });
  return { inputs, initial };
}
