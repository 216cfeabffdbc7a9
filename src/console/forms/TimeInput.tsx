import { NativeSelect, Stack, TextInput, type TextInputProps } from '@mantine/core';
import { useState } from 'react';
import { instantsAt, secondMark, zoneName } from './localTime.js';

interface Props extends Omit<TextInputProps, 'value' | 'onChange'> {
  value: string;
  onChange(value: string): void;
}

export function TimeInput({ value, onChange, description, ...input }: Props) {
  const clock = value.replace(secondMark, '');
  const mark = value.slice(clock.length);
  const instants = instantsAt(clock);
  // A box with seconds counts as half-typed without them, so it has them only to keep those of a stored time.
  const [seconds] = useState(/T\d\d:\d\d:(?!00)/.test(clock));
  return (
    <Stack gap={6}>
      <TextInput
        {...input}
        type="datetime-local"
        max="9999-12-31T23:59"
        step={seconds ? 1 : undefined}
        description={
          <>
            Time zone: {zoneName()}. {description}
          </>
        }
        value={seconds ? clock : clock.slice(0, 16)}
        onChange={({ target }) => onChange(target.value + (instantsAt(target.value).length > 1 ? mark : ''))}
      />
      {instants.length > 1 && (
        <NativeSelect
          aria-label="The clocks show this time twice"
          disabled={input.disabled}
          value={value}
          data={instants.map((instant, index) => ({
            value: index === 0 ? clock : clock + secondMark,
            label: `${index === 0 ? 'Before' : 'After'} the clocks go back: ${instant.toLocaleTimeString(undefined, { timeZoneName: 'short' })}`,
          }))}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Stack>
  );
}
