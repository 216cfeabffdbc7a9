import { TextInput } from '@mantine/core';
import { SearchIcon } from '@primer/octicons-react';
import { setParams, useRoute } from '../shell/route.js';

/** Keeps its text in the parameter `q`, so that a search can be linked to. */
export function SearchBox({ label, width = '15rem' }: { label: string; width?: string }) {
  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<SearchIcon />}
      w={width}
      maw="100%"
      value={useRoute().params.get('q') ?? ''}
      onChange={({ target }) => setParams({ q: target.value })}
    />
  );
}
