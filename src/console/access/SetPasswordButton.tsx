import { KeyIcon } from '@primer/octicons-react';
import { defineInput } from '../forms/defineInput.js';
import { FormButton } from '../ui/FormButton.js';

export function SetPasswordButton({ id }: { id: string }) {
  return (
    <FormButton
      label="Set password"
      size="sm"
      leftSection={<KeyIcon />}
      inputs={[
        defineInput('password', 'String!', {
          verboseName: 'New password',
          description: 'The account is signed out everywhere.',
        }),
      ]}
      call={({ password }) => ({
        builtIn: 'setPassword',
        args: { id: ['ID!', id], password: ['String!', password] },
        select: '_id',
      })}
      done="Password set."
    />
  );
}
