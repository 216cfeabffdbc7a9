import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { NotFoundPage } from '../shell/deadEnds.js';
import { href } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { Page } from '../ui/Page.js';
import { ObjectForm } from './ObjectForm.js';
import { inputsOf } from './operationForm.js';

export function AddPage({ model }: { model: CatalogModel }) {
  if (!model.create) return <NotFoundPage text={`You cannot add ${model.verboseNamePlural}.`} />;
  return (
    <Page
      title={`Add ${model.verboseName}`}
      parent={{ title: capitalize(model.verboseNamePlural), href: href('objects', model.label) }}
    >
      <ObjectForm model={model} operation={model.create} inputs={inputsOf(model.create)} />
    </Page>
  );
}
