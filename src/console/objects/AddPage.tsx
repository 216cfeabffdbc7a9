import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import type { Values } from '../forms/Form.js';
import { NotFoundPage } from '../shell/deadEnds.js';
import { href, useRoute } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Page } from '../ui/Page.js';
import { ObjectForm } from './ObjectForm.js';
import { inputsOf } from './operationForm.js';

/** A parameter of the address fills in the relation of its name. */
export function AddPage({ model }: { model: CatalogModel }) {
  const { viewer } = useSession();
  const { params } = useRoute();
  if (!model.create) return <NotFoundPage text={`You cannot add ${model.verboseNamePlural}.`} />;
  const preset: Values = {};
  const inputs = inputsOf(model.create).map((input) => {
    const linked = input.relatedModel && !input.list && params.get(input.name.replace('input.', ''));
    if (linked || input.onlyViewer) preset[input.name] = input.onlyViewer ? viewer?.id : linked;
    return input.onlyViewer ? { ...input, locked: 'You may add it only in your own name.' } : input;
  });
  return (
    <Page
      title={`Add ${model.verboseName}`}
      parent={{ title: capitalize(model.verboseNamePlural), href: href('objects', model.label) }}
    >
      <ObjectForm model={model} operation={model.create} inputs={inputs} preset={preset} />
    </Page>
  );
}
