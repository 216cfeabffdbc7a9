import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useList } from '../api/useList.js';
import { type ModelObject, nameSelection } from '../objects/modelObject.js';
import { ObjectLink } from '../objects/ObjectName.js';
import { Loaded } from '../ui/Loaded.js';
import { Note } from '../ui/Note.js';
import { ConnectionPager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';

/** The groups that a group is in. */
export function OuterGroups({ model, id }: { model: CatalogModel; id: string }) {
  const where = [{ subgroups: { some: { id: { eq: id } } } }];
  const { list, pages } = useList<ModelObject>(model, { select: nameSelection(model), where, size: 10 });
  return (
    <Panel title="Member of">
      <Loaded from={list}>
        {(page) => (
          <>
            <div className="rows">
              {page.nodes.map((group) => (
                <div key={group._id}>
                  <ObjectLink model={model} object={group} />
                </div>
              ))}
              {page.nodes.length === 0 && <Note>No group that you may view.</Note>}
            </div>
            <ConnectionPager pages={pages} of={page} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
