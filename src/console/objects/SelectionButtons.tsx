import { NativeSelect } from '@mantine/core';
import { PencilIcon } from '@primer/octicons-react';
import { useState } from 'react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { GrantButton } from '../access/granting/GrantButton.js';
import type { Argument } from '../api/Api.js';
import { useWrite } from '../api/useWrite.js';
import type { FormInput } from '../forms/defineInput.js';
import { Form } from '../forms/Form.js';
import { capitalize } from '../ui/capitalize.js';
import { DialogButton } from '../ui/DialogButton.js';
import { notify } from '../ui/notify.js';
import { DeleteButton } from './DeleteButton.js';
import { allows, countOf, type ModelObject } from './modelObject.js';
import { inputsOf } from './operationForm.js';

interface Props {
  model: CatalogModel;
  objects: ModelObject[];
  onDone(): void;
}

/** What the viewer may do with several objects at once, of those things that they may do with this one. */
export function bulkActionsOf(model: CatalogModel, object: ModelObject): string[] {
  const offered = {
    share: model.objectGrants,
    change: keyOf(model) && model.updateMany,
    delete: keyOf(model) && model.deleteMany,
  };
  return Object.entries(offered).flatMap(([action, is]) => (is && allows(object, action) ? action : []));
}

/** Offers what is allowed on every one of the objects. */
export function SelectionButtons({ model, objects, onDone }: Props) {
  const offers = (action: string) => objects.every((object) => bulkActionsOf(model, object).includes(action));
  const key = keyOf(model);
  const ids = objects.map(({ _id }) => (key?.typeName === 'Int' ? Number(_id) : _id));
  const where: Argument = [`${model.filterType}!`, { [`${key?.name}`]: { in: ids } }];
  function report(verb: string, result: unknown) {
    const count = Number(Object(result).count);
    if (count === objects.length) notify(`${countOf(model, count)} ${verb}.`);
    else
      notify(
        `Only ${count} of ${countOf(model, objects.length)} ${verb}. The rest are gone, or hidden from you.`,
        'problem',
      );
    onDone();
  }
  return (
    <>
      {offers('change') && (
        <DialogButton label="Change" title={`Change ${countOf(model, objects.length)}`} leftSection={<PencilIcon />}>
          {(close) => (
            <ChangeForm {...{ model, objects, where, close }} onChanged={(result) => report('changed', result)} />
          )}
        </DialogButton>
      )}
      {offers('delete') && (
        <DeleteButton
          model={model}
          objects={objects}
          call={{ field: `${model.deleteMany}`, args: { where }, select: 'count' }}
          onDeleted={(result) => report('deleted', result)}
        />
      )}
      {offers('share') && <GrantButton model={model} objects={objects} onGranted={onDone} />}
    </>
  );
}

/** The one field by which a filter can name the objects. */
function keyOf({ key, fields }: CatalogModel) {
  return key.length === 1 ? fields.find(({ name, filters }) => name === key[0] && filters.includes('in')) : undefined;
}

interface ChangeProps extends Omit<Props, 'onDone'> {
  where: Argument;
  close(): void;
  onChanged(result: unknown): void;
}

function ChangeForm({ model, objects, where, close, onChanged }: ChangeProps) {
  const write = useWrite();
  const [chosen, setChosen] = useState<string>();
  const inputs = (model.update ? inputsOf(model.update) : [])
    .filter(
      ({ name, needs, onlyViewer }) =>
        name.startsWith('input.') && !onlyViewer && objects.every((it) => allows(it, ...needs)),
    )
    .flatMap(forMany);
  const input = inputs.find(({ name }) => name === chosen) ?? inputs[0];
  const type = model.update?.arguments.find(({ name }) => name === 'input')?.type;
  if (!input || !type) return 'There is no field that you may change on all of them.';
  return (
    <Form
      inputs={[input]}
      submitLabel={`Change ${objects.length}`}
      onCancel={close}
      onSubmit={async (values) =>
        onChanged(
          await write({
            field: `${model.updateMany}`,
            args: { where, input: [type, { [input.name]: values[input.name] }] },
            select: 'count',
          }),
        )
      }
    >
      <NativeSelect
        label="Field"
        value={input.name}
        data={inputs.map(({ name, verboseName }) => ({ value: name, label: capitalize(verboseName) }))}
        onChange={({ target }) => setChosen(target.value)}
      />
    </Form>
  );
}

/** The value is always sent, also an empty one. A list of links gains or loses some, and keeps the others. */
function forMany(input: FormInput): FormInput[] {
  const { name, verboseName, addInput, removeInput, blank } = input;
  if (!addInput || !removeInput) {
    const description =
      blank && input.typeName !== 'Boolean' ? 'Left empty, it is emptied on all of them.' : input.description;
    return [{ ...input, name: name.replace('input.', ''), required: true, description }];
  }
  const links = { ...input, required: true, blank: false };
  return [
    { ...links, name: addInput, verboseName: `Add to ${verboseName}` },
    { ...links, name: removeInput, verboseName: `Remove from ${verboseName}` },
  ];
}
