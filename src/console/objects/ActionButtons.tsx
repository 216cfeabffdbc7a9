import { Button, Code, Stack, Text } from '@mantine/core';
import { useState } from 'react';
import type { CatalogModel, CatalogOperation } from '../../graphql/describe/catalog/catalogTypes.js';
import { useWrite } from '../api/useWrite.js';
import { Form } from '../forms/Form.js';
import { DialogButton } from '../ui/DialogButton.js';
import { notify } from '../ui/notify.js';
import { Prose } from '../ui/Prose.js';
import { allows, isModelObject, type ModelObject } from './modelObject.js';
import { callOf, inputsOf } from './operationForm.js';

/** The `@action` operations: those that take an object on its page, the others on the list. */
export function ActionButtons({ model, object }: { model: CatalogModel; object?: ModelObject }) {
  return model.actions
    .filter((action) => inputsOf(action).some(({ fromField }) => fromField) === Boolean(object))
    .filter((action) => !object || allows(object, ...action.needs))
    .map((action) => (
      <DialogButton key={action.name} label={action.title}>
        {(close) => <ActionForm action={action} object={object} close={close} />}
      </DialogButton>
    ));
}

function ActionForm({ action, object, close }: { action: CatalogOperation; object?: ModelObject; close(): void }) {
  const write = useWrite();
  const [answer, setAnswer] = useState<string>();
  if (answer !== undefined) {
    return (
      <Stack>
        <Code block className="prose" role="status">
          {answer}
        </Code>
        <Button ml="auto" onClick={close} autoFocus>
          Done
        </Button>
      </Stack>
    );
  }
  const inputs = inputsOf(action, object);
  return (
    <Form
      inputs={inputs}
      submitLabel={action.title}
      draftName={`${action.name} ${object?._id}`}
      onCancel={close}
      onSubmit={async (values) => {
        const result = await write(callOf(action, values, object));
        // The page behind the dialog shows a changed object; any other answer is shown here.
        if (action.mutation && (result === null || result === true || isModelObject(result))) {
          notify(`${action.title}: done.`);
          close();
        } else {
          setAnswer(typeof result === 'string' ? result : JSON.stringify(result, null, 2));
        }
      }}
    >
      {(action.description || inputs.length === 0) && (
        <Text>
          <Prose text={action.description ?? 'Run this action?'} />
        </Text>
      )}
    </Form>
  );
}
