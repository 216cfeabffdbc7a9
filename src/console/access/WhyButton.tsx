import { Stack, Text } from '@mantine/core';
import type { CatalogPermission } from '../../graphql/describe/catalog/catalogTypes.js';
import { useCall } from '../api/useCall.js';
import { DialogButton } from '../ui/DialogButton.js';
import { Loaded } from '../ui/Loaded.js';
import { actionName } from './actionName.js';
import { type Reason, Reasons, reasonSelection } from './Reasons.js';

interface Question {
  permission: CatalogPermission;
  id: string;
  /** The viewer when left out. */
  user?: string;
}

export function WhyButton(question: Question) {
  const title = `Permission to ${actionName(question.permission.action)}`;
  return (
    <DialogButton label="Why?" aria-label={`Why? ${title}`} title={title} variant="subtle" size="compact-sm">
      {() => <Explanation {...question} />}
    </DialogButton>
  );
}

function Explanation({ permission, id, user }: Question) {
  const decision = useCall<{ allowed: boolean; reasons: Reason[] } | null>({
    builtIn: 'explain',
    args: { permission: ['String!', permission.name], id: ['ID', id], user: ['ID', user] },
    select: `allowed ${reasonSelection}`,
  });
  return (
    <Loaded from={decision}>
      {(answer) => (
        <Stack gap="sm">
          <Text fw={600}>{answer?.allowed ? 'Allowed' : 'Refused'}</Text>
          {answer?.reasons.length ? <Reasons reasons={answer.reasons} /> : <Text>No rule or grant allows it.</Text>}
        </Stack>
      )}
    </Loaded>
  );
}
