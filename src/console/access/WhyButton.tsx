import { Group, Stack, Text } from '@mantine/core';
import type { CatalogPermission } from '../../graphql/describe/catalog/catalogTypes.js';
import { useCall } from '../api/useCall.js';
import { DialogButton } from '../ui/DialogButton.js';
import { Loaded } from '../ui/Loaded.js';
import { Verdict } from '../ui/Verdict.js';
import { actionName } from './actionName.js';

interface Question {
  permission: CatalogPermission;
  id: string;
  /** The viewer when left out. */
  user?: string;
}

interface Reason {
  kind: string;
  matched: boolean;
  text: string;
  source: string | null;
  because?: Reason[];
}

const deepest = 8;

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
    select: `allowed reasons { ${reasonSelection(deepest)} }`,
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

function reasonSelection(depth: number): string {
  return `kind matched text source ${depth > 1 ? `because { ${reasonSelection(depth - 1)} }` : ''}`;
}

function Reasons({ reasons }: { reasons: Reason[] }) {
  return (
    <ul className="reasons">
      {reasons.map(({ kind, matched, text, source, because = [] }, index) => (
        <li key={index}>
          <Group gap={8} wrap="nowrap" align="baseline">
            <Verdict
              yes={matched}
              labels={['Applies', 'Does not apply']}
              alarming={matched && (kind === 'DENY' || kind === 'INACTIVE')}
            />
            <Text c={matched ? undefined : 'dimmed'} className="prose">
              {text}
              {source && <span className="source">{source}</span>}
            </Text>
          </Group>
          {because.length > 0 && <Reasons reasons={because} />}
        </li>
      ))}
    </ul>
  );
}
