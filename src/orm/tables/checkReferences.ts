import type { EntityProperty } from '@mikro-orm/postgresql';
import { holdsForeignKey, refersToKey } from '../../model/model.js';
import type { ModelOutline } from '../declarations/ModelOutline.js';
import type { Outlines } from '../declarations/Outlines.js';

const removes = ({ cascade = [], orphanRemoval }: EntityProperty) =>
  orphanRemoval === true || cascade.some((kind) => ['remove', 'all'].includes(kind));

/**
 * Without `targetKey`, the ORM takes a foreign key's values for its target's key. Grantline's reads and writes follow
 * the constraint all the same, but a delete that the ORM passes on would reach the wrong rows.
 */
export function checkReferences(outlines: Outlines, { model, entity }: ModelOutline): void {
  if (model.derived || model.proxyFor) return;
  for (const field of model.fields.values()) {
    const property = entity.properties[field.name];
    if (field.kind !== 'relation' || field.through || !property) continue;
    const owner = property.mappedBy ? property.targetMeta?.properties[property.mappedBy] : property;
    const [referenced, key] = holdsForeignKey(field) ? [field.remote, field.target] : [field.local, model];
    if (!owner || refersToKey(referenced, key)) continue;
    const names = referenced.map(({ name }) => name);
    const followed = owner.targetKey && owner.referencedColumnNames.join() === names.join();
    if (followed || !(removes(property) || owner.targetKey)) continue;
    outlines.mapping.problems.add(
      model.source,
      `${model.name}.${field.name} follows a foreign key to (${names.join(', ')}) of ${key.name}, but the entity takes ` +
        `it for another, and would write or delete the wrong rows. Name that property as the relation's targetKey.`,
    );
  }
}
