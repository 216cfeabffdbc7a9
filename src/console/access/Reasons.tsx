import { Group, Text } from '@mantine/core';
import { Verdict } from '../ui/Verdict.js';

export interface Reason {
  kind: string;
  matched: boolean;
  text: string;
  source: string | null;
  because?: Reason[];
}

const deepest = 8;

export const reasonSelection = `reasons { ${nested(deepest)} }`;

function nested(depth: number): string {
  return `kind matched text source ${depth > 1 ? `because { ${nested(depth - 1)} }` : ''}`;
}

export function Reasons({ reasons }: { reasons: Reason[] }) {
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
