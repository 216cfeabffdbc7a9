import { Text } from '@mantine/core';
import { Prose } from '../ui/Prose.js';
import type { Argument } from './meta.js';

export function Arguments({ of }: { of: Argument[] }) {
  return of.map(({ name, type, default: initial, description }) => (
    <div key={name} className="prose">
      <span className="mono">
        {name}: {type}
        {initial !== null && ` = ${JSON.stringify(initial)}`}
      </span>{' '}
      <Text span c="dimmed" ml={6}>
        <Prose text={description} />
      </Text>
    </div>
  ));
}
