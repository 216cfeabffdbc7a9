import { Group } from '@mantine/core';
import { PeopleIcon, PlusIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import type { Call } from '../api/Api.js';
import { useCall } from '../api/useCall.js';
import { usePages } from '../api/usePages.js';
import { useSession } from '../api/useSession.js';
import { defineInput } from '../forms/defineInput.js';
import { allows, type ModelObject } from '../objects/modelObject.js';
import { ObjectLink } from '../objects/ObjectName.js';
import { FormButton } from '../ui/FormButton.js';
import { Loaded } from '../ui/Loaded.js';
import { Note } from '../ui/Note.js';
import { Pager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { WithIcon } from '../ui/WithIcon.js';
import { WriteButton } from '../ui/WriteButton.js';
import { UserName } from './granting/grantColumns.js';

interface Members {
  userIds?: string[] | null;
  subgroups: ModelObject[];
}

export function GroupMembers({ model, group }: { model: CatalogModel; group: ModelObject }) {
  const { builtIn } = useSession();
  const manages = allows(group, 'change');
  const pages = usePages(group._id, 20);
  const members = useCall<Members | null>({
    field: `${model.get}`,
    args: { id: ['ID!', group._id] },
    variables: manages ? { after: ['ID', pages.after] } : {},
    // One more than a page tells whether there is another.
    select: `subgroups { _id name } ${manages ? `userIds(first: ${pages.size + 1}, after: $after)` : ''}`,
  });
  const change = (name: string, { users, groups }: Record<string, unknown>): Call => ({
    builtIn: name,
    args: { group: ['ID!', group._id], users: ['[ID!]', users], groups: ['[ID!]', groups] },
    select: '_id',
  });
  const row = (kind: 'users' | 'groups', id: string, name: ReactNode) => (
    <Group key={kind + id} justify="space-between" wrap="nowrap" py={6}>
      {name}
      {manages && (
        <WriteButton call={change('removeMembers', { [kind]: [id] })} done="Removed.">
          Remove
        </WriteButton>
      )}
    </Group>
  );
  const add = (
    <FormButton
      label="Add members"
      leftSection={<PlusIcon />}
      inputs={[
        defineInput('users', '[ID!]', { relatedModel: builtIn.user }),
        defineInput('groups', '[ID!]', { relatedModel: builtIn.group, description: 'Their members count as members.' }),
      ]}
      call={(values) => {
        if (Object.values(values).flat().length === 0) throw new Error('Pick a user or a group to add.');
        return change('addMembers', values);
      }}
      done="Members added."
    />
  );

  return (
    <Panel title="Members" controls={manages && add}>
      <Loaded from={members}>
        {(found) => {
          const users = found?.userIds ?? [];
          const subgroups = (pages.index === 0 && found?.subgroups) || [];
          return (
            <>
              <div className="rows">
                {subgroups.map((subgroup) =>
                  row(
                    'groups',
                    subgroup._id,
                    <WithIcon icon={PeopleIcon} label="Group">
                      <ObjectLink model={model} object={subgroup} />
                    </WithIcon>,
                  ),
                )}
                {users.slice(0, pages.size).map((id) => row('users', id, <UserName id={id} />))}
                {!manages && <Note>Only those who may change this group can list its users.</Note>}
                {manages && users.length + subgroups.length === 0 && <Note>No members.</Note>}
              </div>
              <Pager pages={pages} next={users.length > pages.size ? users[pages.size - 1] : null} />
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}
