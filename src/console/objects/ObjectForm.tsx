import { Box } from '@mantine/core';
import type { CatalogModel, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import { useRoleInputs } from '../access/useRoleInputs.js';
import { useWrite } from '../api/useWrite.js';
import type { FormInput } from '../forms/defineInput.js';
import { Form, type Values } from '../forms/Form.js';
import { href, navigate } from '../shell/route.js';
import { capitalize } from '../ui/capitalize.js';
import { notify } from '../ui/notify.js';
import { Panel } from '../ui/Panel.js';
import type { ModelObject } from './modelObject.js';
import { callOf } from './operationForm.js';
import { useChange } from './useChange.js';

interface Props {
  model: CatalogModel;
  operation: CatalogOperation;
  inputs: FormInput[];
  object?: ModelObject;
  initial?: Values;
  preset?: Values;
}

/** Adds an object or, given one, changes it. */
export function ObjectForm({ model, operation, inputs, object, initial, preset }: Props) {
  const write = useWrite();
  const { change, conflict } = useChange(model, operation);
  const listPage = href('objects', model.label);
  const pageOf = (target?: ModelObject | null) =>
    target && model.get ? href('objects', model.label, target._id) : listPage;
  const shown = useRoleInputs(model, inputs, object).map((input) => ({
    ...input,
    long: input.maxLength ? input.maxLength > 300 : input.name !== `input.${model.display}`,
  }));

  async function save(values: Values, bases: Values) {
    if (object && Object.keys(values).length === 0) return navigate(pageOf(object));
    const saved = await (object
      ? change(object._id, values, bases)
      : write<ModelObject | null>(callOf(operation, values)));
    const outcome = `${capitalize(model.verboseName)} ${object ? 'saved' : 'added'}`;
    notify(saved ? `${outcome}.` : `${outcome}, but you may not view it.`);
    navigate(pageOf(saved));
  }

  return (
    <Box maw={720}>
      <Panel>
        <Box p="lg">
          <Form
            inputs={shown}
            initial={initial}
            preset={preset}
            draftName={JSON.stringify([operation.name, object?._id, preset])}
            submitLabel={conflict ? 'Save mine over theirs' : 'Save'}
            footer={conflict}
            onSubmit={save}
            onCancel={() => navigate(pageOf(object))}
          />
        </Box>
      </Panel>
    </Box>
  );
}
