import { Badge } from '@mantine/core';
import { capitalize } from '../ui/capitalize.js';

export function ResolverKindBadge({ kind }: { kind: string }) {
  return <Badge color={kind === 'CUSTOM' ? 'indigo' : 'gray'}>{capitalize(kind.toLowerCase())}</Badge>;
}
