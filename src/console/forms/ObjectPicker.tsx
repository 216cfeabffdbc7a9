import { CloseButton, Combobox, Pill, PillsInput, useCombobox } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { messageOf } from '../api/ApiError.js';
import { useCall } from '../api/useCall.js';
import { useSession } from '../api/useSession.js';
import { isSearchable, type ModelObject, nameOf, nameSelection, searchFilter } from '../objects/modelObject.js';
import { ObjectName } from '../objects/ObjectName.js';
import { notify } from '../ui/notify.js';
import { isUuid } from './parseScalar.js';
import { useUnpickedText } from './useUnpickedText.js';

interface Props {
  /** The model's label. */
  model: string;
  many?: boolean;
  ids: string[];
  onChange(ids: string[]): void;
  name?: string;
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
  name,
  placeholder,
  'aria-label': ariaLabel,
  ...wrapper
}: Props) {
  const { api, model: findModel } = useSession();
  const model = findModel(label);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const [text, setText] = useState('');
  const typed = text.trim();
  const [search] = useDebouncedValue(typed, 200);
  const found = useCall<{ nodes: ModelObject[] }>(
    model?.list && combobox.dropdownOpened ? searchCall(model, search) : null,
  );
  // The object of just that name comes first, though it need not be among the first that hold the text.
  const named = useCall<{ nodes: ModelObject[] }>(
    model?.list && search && isSearchable(model) ? searchCall(model, search, true) : null,
  );
  const exact = (search === typed && named.data?.nodes) || [];
  const options = [...exact, ...(found.data?.nodes ?? [])].filter(
    ({ _id }, index, all) => !ids.includes(_id) && all.findIndex((other) => other._id === _id) === index,
  );
  const field = useUnpickedText(model?.list ? typed : '');

  /** Enter never guesses: it takes the one object of this name, or what can only be an id. */
  async function pickTyped() {
    if (!model?.list || isUuid(typed)) return pick(typed);
    if (!isSearchable(model)) return undefined;
    const { nodes } = await api.call<{ nodes: ModelObject[] }>(searchCall(model, typed, true));
    const [only, second] = nodes.length > 1 ? nodes.filter((node) => nameOf(model, node) === typed) : nodes;
    return only && !second && field.current?.value.trim() === typed ? pick(only._id) : undefined;
  }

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
          error={wrapper.error ?? (typed !== '' && !combobox.dropdownOpened)}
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
                ref={field}
                name={name}
                aria-label={ariaLabel}
                miw={40}
                value={text}
                placeholder={
                  ids.length > 0 ? undefined : (placeholder ?? (model?.list ? 'Search, or paste an id' : 'Type an id'))
                }
                onBlur={() => {
                  // Without a list to pick from, the text can only be an id.
                  if (typed && !model?.list) pick(typed);
                  combobox.closeDropdown();
                }}
                onChange={({ target }) => {
                  setText(target.value);
                  combobox.openDropdown();
                  combobox.resetSelectedOption();
                }}
                onKeyDown={(event) => {
                  if (event.key === 'Backspace' && text === '') onChange(ids.slice(0, -1));
                  if (event.key !== 'Enter' || !typed || combobox.getSelectedOptionIndex() >= 0) return;
                  event.preventDefault();
                  pickTyped().catch((error: unknown) => notify(messageOf(error), 'problem'));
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
          {typed && (
            <Combobox.Option value={typed} c="dimmed">
              Use “{typed}” as an id
            </Combobox.Option>
          )}
          {!typed && options.length === 0 && (
            <Combobox.Option value="" disabled>
              {found.isLoading ? 'Loading…' : 'Nothing to pick from. Type an id.'}
            </Combobox.Option>
          )}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}

function searchCall(model: CatalogModel, text: string, whole = false): Call {
  return {
    field: `${model.list}`,
    args: { where: [`${model.filterType}`, searchFilter(model, text, whole)], first: ['Int', 20] },
    select: `nodes { ${nameSelection(model)} }`,
  };
}
