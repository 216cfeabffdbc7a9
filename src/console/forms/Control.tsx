import { Checkbox, MultiSelect, NativeSelect, TagsInput, Textarea, TextInput } from '@mantine/core';
import { capitalize } from '../ui/capitalize.js';
import { Prose } from '../ui/Prose.js';
import type { FormInput } from './defineInput.js';
import { type Draft, isJson } from './draft.js';
import { ObjectPicker } from './ObjectPicker.js';

interface Props {
  input: FormInput;
  draft: Draft;
  error?: string;
  /** Takes the focus when a dialog opens. */
  first?: boolean;
  onChange(draft: Draft): void;
}

const inputTypes: Record<string, string> = { Date: 'date', DateTime: 'datetime-local' };
/** Up to this many choices are all shown at once. */
const fewChoices = 8;

/** The control that suits an input's type. */
export function Control({ input, draft, error, first, onChange }: Props) {
  const help = input.locked ?? input.description;
  const common = {
    label: capitalize(input.verboseName),
    description: help && <Prose text={help} />,
    error,
    disabled: input.locked !== undefined,
  };
  const field = { ...common, required: input.required };
  const choices = input.choices?.map((value) => ({ value, label: input.choiceLabels?.[value] ?? value }));

  if (input.relatedModel) {
    const ids = Array.isArray(draft) ? draft : draft ? [draft] : [];
    const change = (next: string[]) => onChange(input.list ? next : (next.at(-1) ?? ''));
    return <ObjectPicker {...field} model={input.relatedModel} many={input.list} ids={ids} onChange={change} />;
  }

  if (Array.isArray(draft)) {
    if (!choices)
      return (
        <TagsInput {...field} value={draft} onChange={onChange} splitChars={[]} placeholder="Type and press Enter" />
      );
    if (choices.length > fewChoices) {
      return <MultiSelect {...field} data={choices} value={draft} onChange={onChange} searchable hidePickedOptions />;
    }
    return (
      <Checkbox.Group {...field} value={draft} onChange={onChange}>
        <div className="choices">
          {choices.map((choice) => (
            <Checkbox key={choice.value} {...choice} />
          ))}
        </div>
      </Checkbox.Group>
    );
  }

  if (input.typeName === 'Boolean' && !input.list && !input.nullable) {
    return (
      <Checkbox {...common} checked={draft === 'true'} onChange={({ target }) => onChange(String(target.checked))} />
    );
  }

  const text = {
    ...field,
    value: draft,
    'data-autofocus': first || undefined,
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  if (isJson(input))
    return <Textarea {...text} autosize maxRows={16} placeholder={input.type} classNames={{ input: 'mono' }} />;

  const options =
    choices ??
    (input.typeName === 'Boolean' && [
      { value: 'true', label: 'Yes' },
      { value: 'false', label: 'No' },
    ]);
  if (options) {
    return (
      <NativeSelect
        {...text}
        data={input.nullable || draft === '' ? [{ value: '', label: '—' }, ...options] : options}
      />
    );
  }

  if (input.typeName === 'String' && /password$/i.test(input.name)) {
    return <TextInput {...text} type="password" autoComplete={input.autoComplete ?? 'new-password'} />;
  }
  // A one-line box would drop the line breaks of a stored text.
  if (input.typeName === 'String' && (input.long || draft.includes('\n'))) {
    return <Textarea {...text} autosize minRows={2} maxRows={16} />;
  }
  return (
    <TextInput
      {...text}
      type={inputTypes[input.typeName] ?? 'text'}
      step={input.typeName === 'DateTime' ? 1 : undefined}
      autoComplete={input.autoComplete ?? 'off'}
    />
  );
}
