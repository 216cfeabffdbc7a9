import { MultiSelect, type MultiSelectProps } from '@mantine/core';
import { useState } from 'react';
import { useUnpickedText } from './useUnpickedText.js';

export function ChoicePicker({ name, ...select }: MultiSelectProps) {
  const [text, setText] = useState('');
  const field = useUnpickedText(text.trim());
  return (
    <MultiSelect
      {...select}
      ref={field}
      data-name={name}
      searchable
      hidePickedOptions
      searchValue={text}
      // It would clear the text on losing the focus.
      onSearchChange={(next) => document.activeElement === field.current && setText(next)}
      onOptionSubmit={() => setText('')}
    />
  );
}
