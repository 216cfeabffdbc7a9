import { Text } from '@mantine/core';
import type { CatalogField, CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useCall } from '../api/useCall.js';
import { type Connection, connectionOf, usePages } from '../api/usePages.js';
import { useSession } from '../api/useSession.js';
import { capitalize } from '../ui/capitalize.js';
import { Loaded } from '../ui/Loaded.js';
import { ConnectionPager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { type ModelObject, nameSelection } from './modelObject.js';
import { ObjectLink } from './ObjectName.js';

interface Answer {
  page: Connection<ModelObject> | null;
  _errors?: ModelObject['_errors'];
}

/** One to-many relation of an object, a page at a time. */
export function RelatedObjects({ model, id, field }: { model: CatalogModel; id: string; field: CatalogField }) {
  const related = useSession().model(field.relatedModel);
  const pages = usePages(id, 10);
  const answer = useCall<Answer | null>(
    {
      field: `${model.get}`,
      args: { id: ['ID!', id] },
      variables: { after: ['String', pages.after] },
      select: `page: ${field.connection}(first: ${pages.size}, after: $after) { ${connectionOf(nameSelection(related))} }`,
    },
    { keepPreviousData: true },
  );
  if (!related) return null;

  return (
    <Panel title={capitalize(field.verboseName)}>
      <Loaded from={answer}>
        {(object) => (
          <>
            <div className="rows">
              {object?.page?.nodes.map((node) => (
                <Text key={node._id} truncate>
                  <ObjectLink model={related} object={node} />
                </Text>
              ))}
              {!object?.page?.nodes.length && (
                <Text c="dimmed">{object?._errors?.page?.message ?? 'None that you may view.'}</Text>
              )}
            </div>
            {object?.page && <ConnectionPager pages={pages} of={object.page} />}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
