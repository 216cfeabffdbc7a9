import type { CatalogModel } from '../../../graphql/describe/catalog/catalogTypes.js';
import { useSession } from '../../api/useSession.js';
import type { ModelObject } from '../../objects/modelObject.js';
import { Note } from '../../ui/Note.js';
import { Panel } from '../../ui/Panel.js';
import { GrantButton } from './GrantButton.js';
import type { GrantTarget } from './GrantForm.js';
import { GrantTable } from './GrantTable.js';
import { mayGrantOnModels } from './mayGrantOnModels.js';

/** On the page of a group, what it was granted; on that of a role, who has it. */
export function HolderGrants({ model, object }: { model: CatalogModel; object: ModelObject }) {
  const session = useSession();
  const id = { eq: object._id };
  const kinds: Record<string, [title: string, where: object, preset: GrantTarget['preset']]> = {
    [session.builtIn.group]: ['Granted to this group', { group: { id } }, { group: object._id }],
    [session.builtIn.role]: ['Holders of this role', { role: { id } }, { role: String(object.name) }],
  };
  const kind = kinds[model.label];
  if (!kind || !session.viewer) return null;
  const [title, where, preset] = kind;
  return (
    <Panel title={title} controls={mayGrantOnModels(session) && <GrantButton preset={preset} size="compact-sm" />}>
      <GrantTable
        where={[where]}
        omit={model.label === session.builtIn.role ? 'subject' : 'holder'}
        empty={<Note>No grants that you may view.</Note>}
      />
    </Panel>
  );
}
