import { Anchor } from '@mantine/core';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../api/useSession.js';
import { href } from '../shell/route.js';
import { type ModelObject, nameOf, shortId } from './modelObject.js';
import { useObjectName } from './useObjectName.js';

/** Looks up an object that is known by its id alone. Shows the id where the object is hidden. */
export function ObjectName({ label, id, plain }: { label: string; id: string; plain?: boolean }) {
  const model = useSession().model(label);
  const object = useObjectName(model, id);
  if (object === undefined) return <span aria-busy>…</span>;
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
