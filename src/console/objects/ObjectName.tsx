import { Anchor } from '@mantine/core';
import type { CatalogModel } from '../../graphql/catalog/catalogTypes.js';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { href } from '../shell/route.js';
import { type ModelObject, nameOf, nameSelection, shortId } from './modelObject.js';

/** Looks up an object that is known by its id alone. Shows the id where the object is hidden. */
export function ObjectName({ label, id, plain }: { label: string; id: string; plain?: boolean }) {
  const model = useSession().model(label);
  const { data: object } = useCall<ModelObject | null>(
    model?.get ? { field: model.get, args: { id: ['ID!', id] }, select: nameSelection(model) } : null,
    { revalidateOnFocus: false },
  );
  if (model && object) return plain ? nameOf(model, object) : <ObjectLink model={model} object={object} />;
  return (
    <span className="mono" title={id}>
      {shortId(id)}
    </span>
  );
}

export function ObjectLink({ model, object }: { model: CatalogModel; object: ModelObject }) {
  if (!model.get) return nameOf(model, object);
  return (
    <Anchor href={href('objects', model.label, object._id)} inherit>
      {nameOf(model, object)}
    </Anchor>
  );
}
