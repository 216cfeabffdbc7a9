import { KeyIcon } from '@primer/octicons-react';
import type { ButtonProps } from '@mantine/core';
import { nameOf } from '../../objects/modelObject.js';
import { DialogButton } from '../../ui/DialogButton.js';
import { GrantForm, type GrantTarget } from './GrantForm.js';

interface Props extends GrantTarget, Pick<ButtonProps, 'size' | 'variant'> {
  onGranted?(): void;
}

export function GrantButton({ onGranted, size, variant = 'default', ...target }: Props) {
  return (
    <DialogButton label="Grant" title={titleOf(target)} leftSection={<KeyIcon />} size={size} variant={variant}>
      {(close) => (
        <GrantForm
          {...target}
          onCancel={close}
          onGranted={() => {
            close();
            onGranted?.();
          }}
        />
      )}
    </DialogButton>
  );
}

function titleOf({ model, objects = [] }: GrantTarget): string {
  const [first, second] = objects;
  if (!model || !first) return 'Grant on whole models';
  return `Grant on ${second ? `${objects.length} ${model.verboseNamePlural}` : `“${nameOf(model, first)}”`}`;
}
