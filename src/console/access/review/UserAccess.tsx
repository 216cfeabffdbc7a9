import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useCall } from '../../api/useCall.js';
import { useSession } from '../../api/useSession.js';
import { nameOf } from '../../objects/modelObject.js';
import { useObjectName } from '../../objects/useObjectName.js';
import { Note } from '../../ui/Note.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { GrantButton } from '../granting/GrantButton.js';
import { GrantTable } from '../granting/GrantTable.js';
import { mayGrantOnModels } from '../granting/mayGrantOnModels.js';
import { permissionName } from '../permissionName.js';
import { AccessReview } from './AccessReview.js';
import { type Review, reviewCall } from './review.js';

/** For a user who has no page of their own, as with JWT identity. */
export function UserAccessPage({ user }: { user: string }) {
  const model = useBuiltInModel('user');
  const account = useObjectName(model, user);
  return (
    <Page title={`Access of ${model && account ? nameOf(model, account) : user}`}>
      <UserAccess user={user} />
    </Page>
  );
}

export function UserAccess({ user }: { user: string }) {
  const session = useSession();
  const reviews = session.viewer?.id === user || session.holds(permissionName(session.builtIn.grant, 'view'));
  const groups = useCall<Review>(reviews ? reviewCall(user) : null, { revalidateOnFocus: false }).data?.groups ?? [];
  return (
    <>
      {reviews && <AccessReview user={user} />}
      <Panel
        title={reviews ? 'Granted to this user and their groups' : 'Granted to this user'}
        controls={mayGrantOnModels(session) && <GrantButton preset={{ user }} size="compact-sm" />}
      >
        <GrantTable
          where={[{ or: [{ userId: { eq: user } }, { group: { id: { in: groups.map(({ id }) => id) } } }] }]}
          empty={<Note>No grants that you may view.</Note>}
        />
      </Panel>
    </>
  );
}
