import type { ButtonProps } from '@mantine/core';
import type { CatalogPermission } from '../../graphql/describe/catalog/catalogTypes.js';
import { defineInput } from '../forms/defineInput.js';
import { FormButton } from '../ui/FormButton.js';
import { actionName } from './actionName.js';

interface Props extends Omit<ButtonProps, 'children'> {
  permission: CatalogPermission;
  id: string;
  label: string;
  'aria-label'?: string;
}

export function RequestButton({ permission, id, ...button }: Props) {
  return (
    <FormButton
      {...button}
      title={`Ask for permission to ${actionName(permission.action)} it`}
      submitLabel="Send request"
      inputs={[defineInput('reason', 'String', { long: true, description: 'Those who may share it will read this.' })]}
      call={({ reason }) => ({
        builtIn: 'requestAccess',
        args: { permission: ['String!', permission.name], id: ['ID!', id], reason: ['String', reason] },
        select: 'id',
      })}
      done="Request sent. You can follow it under Requests."
    />
  );
}
