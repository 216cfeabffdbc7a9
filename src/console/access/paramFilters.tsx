import { NativeSelect } from '@mantine/core';
import { useSession } from '../api/useSession.js';
import { ObjectPicker } from '../forms/ObjectPicker.js';
import { setParams, useRoute } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';

// Filters whose value is a parameter of the address.

export function ParamPicker({ name, model, label }: { name: string; model: string; label: string }) {
  return (
    <ObjectPicker
      model={model}
      aria-label={label}
      placeholder={`Any ${label.toLowerCase()}`}
      w={200}
      ids={useRoute().params.getAll(name)}
      onChange={([id = null]) => setParams({ [name]: id })}
    />
  );
}

export function ModelSelect() {
  const { models } = useSession().catalog;
  return (
    <NativeSelect
      aria-label="Model"
      w={200}
      value={useRoute().params.get('model') ?? ''}
      data={[
        { value: '', label: 'Any model' },
        ...models.map(({ label, verboseNamePlural }) => ({ value: label, label: capitalize(verboseNamePlural) })),
      ]}
      onChange={({ target }) => setParams({ model: target.value, object: null })}
    />
  );
}
