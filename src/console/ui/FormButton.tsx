import { type ButtonProps, Text } from '@mantine/core';
import type { Call } from '../api/Api.js';
import { useWrite } from '../api/useWrite.js';
import type { FormInput } from '../forms/defineInput.js';
import { Form, type Values } from '../forms/Form.js';
import { DialogButton } from './DialogButton.js';
import { notify } from './notify.js';

interface Props extends Omit<ButtonProps, 'children'> {
  label: string;
  title?: string;
  submitLabel?: string;
  'aria-label'?: string;
  text?: string;
  inputs?: FormInput[];
  danger?: boolean;
  draftName?: string;
  call(values: Values): Call;
  done: string;
  onDone?(): void;
}

/** Runs a mutation after asking for its arguments, or for a confirmation alone. */
export function FormButton({ submitLabel, text, inputs, danger, draftName, call, done, onDone, ...button }: Props) {
  const write = useWrite();
  return (
    <DialogButton size="compact-sm" {...button}>
      {(close) => (
        <Form
          inputs={inputs}
          submitLabel={submitLabel ?? button.label}
          danger={danger}
          draftName={draftName}
          onCancel={close}
          onSubmit={async (values) => {
            await write(call(values));
            notify(done);
            close();
            onDone?.();
          }}
        >
          {text && <Text className="prose">{text}</Text>}
        </Form>
      )}
    </DialogButton>
  );
}
