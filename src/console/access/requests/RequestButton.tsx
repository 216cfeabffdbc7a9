import { Badge, type ButtonProps, Group } from '@mantine/core';
import type { CatalogPermission } from '../../../graphql/describe/catalog/catalogTypes.js';
import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useList } from '../../api/useList.js';
import { useSession } from '../../api/useSession.js';
import { defineInput } from '../../forms/defineInput.js';
import { FormButton } from '../../ui/FormButton.js';
import { WriteButton } from '../../ui/WriteButton.js';
import { actionName } from '../actionName.js';
import type { Grant } from '../granting/grant.js';

interface Props extends Omit<ButtonProps, 'children'> {
  permission: CatalogPermission;
  id: string;
  label: string;
  'aria-label'?: string;
}

/** Asks for a permission or, once asked, shows that the request is waiting. */
export function RequestButton({ permission, id, ...button }: Props) {
  const { viewer } = useSession();
  // The same for every permission of an object, so that its buttons share one read.
  const { list } = useList<Pick<Grant, 'id' | 'permission' | 'reason'>>(useBuiltInModel('grant'), {
    select: 'id permission reason',
    where: [{ status: { eq: 'REQUESTED' }, userId: { eq: viewer?.id }, objectId: { eq: id } }],
    size: 100,
  });
  const pending = list.data?.nodes.find((request) => request.permission === permission.name);
  const action = actionName(permission.action);
  return (
    <Group gap={6} justify="center" wrap="nowrap">
      {pending && <Badge color="yellow">Requested</Badge>}
      <FormButton
        {...(pending ? { label: 'Reason', 'aria-label': `Reason for your request to ${action}` } : button)}
        title={`Ask for permission to ${action} it`}
        submitLabel="Send request"
        draftName={`request ${permission.name} ${id}`}
        inputs={[
          defineInput('reason', pending?.reason ? 'String!' : 'String', {
            long: true,
            description: 'Those who may share it will read this.',
            default: pending?.reason,
          }),
        ]}
        call={({ reason }) => ({
          builtIn: 'requestAccess',
          args: { permission: ['String!', permission.name], id: ['ID!', id], reason: ['String', reason] },
          select: 'id',
        })}
        done="Request sent. You can follow it under Requests."
      />
      {pending && <WithdrawButton id={pending.id} />}
    </Group>
  );
}

export function WithdrawButton({ id }: { id: string }) {
  return (
    <WriteButton call={{ builtIn: 'withdrawRequest', args: { id: ['ID!', id] }, select: 'id' }} done="Withdrawn.">
      Withdraw
    </WriteButton>
  );
}
