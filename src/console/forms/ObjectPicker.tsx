import { CloseButton, Combobox, Pill, PillsInput, useCombobox } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { type ModelObject, nameOf, nameSelection, searchFilter } from '../objects/modelObject.js';
import { ObjectName } from '../objects/ObjectName.js';

interface Props {
  /** The model's label. */
  model: string;
  many?: boolean;
  ids: string[];
  onChange(ids: string[]): void;
  label?: string;
  'aria-label'?: string;
  placeholder?: string;
  description?: ReactNode;
  error?: string;
  required?: boolean;
  disabled?: boolean;
  w?: number;
}

/** Searches the objects that the viewer can see. An id can be typed too, as for a user who is hidden or has no model. */
export function ObjectPicker({
  model: label,
  many,
  ids,
  onChange,
  placeholder,
  'aria-label': ariaLabel,
  ...wrapper
}: Props) {
  const model = useSession().model(label);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const [text, setText] = useState('');
  const [search] = useDebouncedValue(text.trim(), 200);
  const found = useCall<{ nodes: ModelObject[] }>(
    model?.list && combobox.dropdownOpened
      ? {
          field: model.list,
          args: { where: [`${model.filterType}`, searchFilter(model, search)], first: ['Int', 20] },
          select: `nodes { ${nameSelection(model)} }`,
        }
      : null,
    { keepPreviousData: true },
  );
  const options = found.data?.nodes.filter(({ _id }) => !ids.includes(_id)) ?? [];
  const typedId = text.trim();
  const settled = search === typedId && !found.isLoading;

  function pick(id: string) {
    onChange(many ? [...new Set([...ids, id])] : [id]);
    setText('');
    combobox.closeDropdown();
  }

  return (
    <Combobox store={combobox} onOptionSubmit={pick}>
      <Combobox.DropdownTarget>
        <PillsInput
          {...wrapper}
          onClick={() => wrapper.disabled || combobox.openDropdown()}
          rightSectionPointerEvents={ids.length > 0 ? 'all' : 'none'}
          rightSection={
            ids.length > 0 && !wrapper.disabled ? (
              <CloseButton
                size="sm"
                aria-label="Clear"
                onClick={(event) => {
                  event.stopPropagation();
                  onChange([]);
                }}
              />
            ) : (
              <Combobox.Chevron />
            )
          }
        >
          <Pill.Group>
            {ids.map((id) => (
              <Pill
                key={id}
                withRemoveButton={many && !wrapper.disabled}
                onRemove={() => onChange(ids.filter((other) => other !== id))}
              >
                <ObjectName label={label} id={id} plain />
              </Pill>
            ))}
            <Combobox.EventsTarget withExpandedAttribute>
              <PillsInput.Field
                aria-label={ariaLabel}
                miw={40}
                value={text}
                placeholder={
                  ids.length > 0 ? undefined : (placeholder ?? (model?.list ? 'Search, or paste an id' : 'Type an id'))
                }
                onBlur={() => {
                  // Without a list to pick from, the text can only be an id.
                  if (typedId && !model?.list) pick(typedId);
                  setText('');
                  combobox.closeDropdown();
                }}
                onChange={({ target }) => {
                  setText(target.value);
                  combobox.openDropdown();
                  combobox.resetSelectedOption();
                }}
                onKeyDown={(event) => {
                  if (event.key === 'Backspace' && text === '') onChange(ids.slice(0, -1));
                  if (event.key !== 'Enter' || !typedId || combobox.getSelectedOptionIndex() >= 0) return;
                  event.preventDefault();
                  if (settled || !model?.list) pick(options[0]?._id ?? typedId);
                }}
              />
            </Combobox.EventsTarget>
          </Pill.Group>
        </PillsInput>
      </Combobox.DropdownTarget>
      <Combobox.Dropdown>
        <Combobox.Options mah={260} style={{ overflowY: 'auto' }} aria-label={wrapper.label ?? ariaLabel}>
          {model &&
            options.map((object) => (
              <Combobox.Option key={object._id} value={object._id}>
                {nameOf(model, object)}
              </Combobox.Option>
            ))}
          {typedId && (
            <Combobox.Option value={typedId} c="dimmed">
              Use “{typedId}” as an id
            </Combobox.Option>
          )}
          {!typedId && options.length === 0 && (
            <Combobox.Option value="" disabled>
              {found.isLoading ? 'Loading…' : 'Nothing to pick from. Type an id.'}
            </Combobox.Option>
          )}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
