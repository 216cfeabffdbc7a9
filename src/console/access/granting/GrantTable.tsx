import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useBuiltInModel } from '../../api/useBuiltInModel.js';
import { useList } from '../../api/useList.js';
import { useSession } from '../../api/useSession.js';
import { FormButton } from '../../ui/FormButton.js';
import { ListTable } from '../../ui/ListTable.js';
import { WriteButton } from '../../ui/WriteButton.js';
import { given, type Grant, grantSelection, isExpired } from './grant.js';
import { grantColumns } from './grantColumns.js';
import { reportGrants } from './standings.js';

interface Props {
  where: object[];
  /** The column that `where` settles. */
  omit?: 'holder' | 'subject' | 'target';
  size?: number;
  empty: ReactNode;
}

export function GrantTable({ where, omit, size = 10, empty }: Props) {
  const model = useBuiltInModel('grant');
  const grants = useList<Grant>(model, { select: grantSelection, where: [given, ...where], size });
  const names = (['holder', 'subject', 'target', 'status', 'expiry'] as const).filter((name) => name !== omit);
  return (
    <ListTable
      label="Grants"
      from={grants}
      empty={empty}
      columns={[
        ...names.map((name) => grantColumns[name]),
        { title: 'Controls', header: null, cell: (grant) => <Controls grant={grant} /> },
      ]}
    />
  );
}

function Controls({ grant }: { grant: Grant }) {
  const { api } = useSession();
  const { id, status, viewerCan } = grant;
  const active = status === 'APPROVED';
  return (
    <Group gap={6} justify="flex-end" wrap="nowrap">
      {viewerCan.change && !isExpired(grant) && (
        <WriteButton
          call={{ builtIn: 'setGrantActive', args: { id: ['ID!', id], active: ['Boolean!', !active] }, select: 'id' }}
          done={active ? 'Suspended.' : () => reportGrants(api, [grant], 'Resumed.')}
        >
          {active ? 'Suspend' : 'Resume'}
        </WriteButton>
      )}
      {viewerCan.delete && (
        <FormButton
          label="Revoke"
          title="Revoke this grant?"
          text="It ends at once. Access that comes from a rule or another grant stays."
          danger
          call={() => ({ builtIn: 'revoke', args: { id: ['ID!', id] } })}
          done="Revoked."
        />
      )}
    </Group>
  );
}
