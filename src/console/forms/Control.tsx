import { Checkbox, NativeSelect, PasswordInput, Textarea, TextInput } from '@mantine/core';
import { capitalize } from '../ui/capitalize.js';
import { Prose } from '../ui/Prose.js';
import { describeValueRules } from '../ui/valueRules.js';
import { ChoicePicker } from './ChoicePicker.js';
import type { FormInput } from './defineInput.js';
import { type Draft, entryOf, isJson, isPassword } from './draft.js';
import { ListInput } from './ListInput.js';
import { ObjectPicker } from './ObjectPicker.js';
import { TimeInput } from './TimeInput.js';

interface Props {
  input: FormInput;
  draft: Draft;
  error?: string;
  /** Takes the focus when a dialog opens. */
  first?: boolean;
  /** Shows its label to screen readers only. */
  bare?: boolean;
  onChange(draft: Draft): void;
}

/** Up to this many choices are all shown at once. */
const fewChoices = 8;

/** The control that suits an input's type. */
export function Control({ input, draft, error, first, bare, onChange }: Props) {
  const help =
    input.locked ??
    [input.description, ...describeValueRules(input).map((rule) => `${rule}.`)].filter(Boolean).join(' ');
  const common = {
    name: input.name,
    [bare ? 'aria-label' : 'label']: capitalize(input.verboseName),
    description: help && <Prose text={help} />,
    error,
    disabled: input.locked !== undefined,
  };
  const field = { ...common, required: !input.blank };
  const choices = input.choices?.map((value) => ({ value, label: input.choiceLabels?.[value] ?? value }));

  if (input.relatedModel) {
    const ids = Array.isArray(draft) ? draft : draft ? [draft] : [];
    const change = (next: string[]) => onChange(input.list ? next : (next.at(-1) ?? ''));
    return <ObjectPicker {...field} model={input.relatedModel} many={input.list} ids={ids} onChange={change} />;
  }

  if (Array.isArray(draft)) {
    if (!choices) {
      const entry = entryOf(input);
      return (
        <ListInput {...field} entries={draft} onChange={onChange}>
          {(text, label, change) => (
            <Control input={{ ...entry, verboseName: label }} draft={text} bare onChange={(to) => change(String(to))} />
          )}
        </ListInput>
      );
    }
    if (choices.length > fewChoices)
      return <ChoicePicker {...field} data={choices} value={draft} onChange={onChange} />;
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

  if (isPassword(input)) {
    return (
      <PasswordInput
        {...text}
        autoComplete={input.autoComplete ?? 'new-password'}
        visibilityToggleButtonProps={{ 'aria-label': 'Show what was typed', tabIndex: 0 }}
      />
    );
  }
  if (input.typeName === 'DateTime') return <TimeInput {...text} onChange={onChange} />;
  // A one-line box would drop the line breaks of a stored text.
  if (input.typeName === 'String' && (input.long || draft.includes('\n'))) {
    return <Textarea {...text} autosize minRows={2} maxRows={16} />;
  }
  if (input.typeName === 'Date') return <TextInput {...text} type="date" max="9999-12-31" />;
  return <TextInput {...text} autoComplete={input.autoComplete ?? 'off'} />;
}
