import { Box, Button, CloseButton, Group, Input, type InputWrapperProps, Stack } from '@mantine/core';
import { PlusIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { nullEntry } from './draft.js';

interface Props extends Pick<InputWrapperProps, 'description' | 'error' | 'required'> {
  label?: string;
  disabled: boolean;
  entries: string[];
  onChange(entries: string[]): void;
  children(entry: string, label: string, onChange: (entry: string) => void): ReactNode;
}

/** A control for each entry. An input for tags would trim them and drop repeats. */
export function ListInput({ label, description, error, required, disabled, entries, onChange, children }: Props) {
  return (
    <Input.Wrapper {...{ label, description, error, required }} labelElement="div" role="group" aria-label={label}>
      <Stack gap={6} my={4} align="flex-start">
        {entries.map((entry, index) => (
          <Group key={index} gap={6} w="100%" wrap="nowrap">
            <Box flex={1}>
              {children(entry === nullEntry ? '' : entry, `Entry ${index + 1}`, (to) =>
                onChange(entries.with(index, to)),
              )}
            </Box>
            <CloseButton
              aria-label={`Remove entry ${index + 1}`}
              disabled={disabled}
              onClick={() => onChange(entries.toSpliced(index, 1))}
            />
          </Group>
        ))}
        <Button
          variant="default"
          size="compact-sm"
          leftSection={<PlusIcon />}
          disabled={disabled}
          onClick={() => onChange([...entries, ''])}
        >
          Add an entry
        </Button>
      </Stack>
    </Input.Wrapper>
  );
}
