import { Group, NativeSelect } from '@mantine/core';
import { GlobeIcon } from '@primer/octicons-react';
import { useState } from 'react';
import type { CatalogModel } from '../../graphql/describe/catalog/catalogTypes.js';
import { useCall } from '../api/useCall.js';
import { usePages } from '../api/usePages.js';
import { Loaded } from '../ui/Loaded.js';
import { Note } from '../ui/Note.js';
import { Pager } from '../ui/Pager.js';
import { Panel } from '../ui/Panel.js';
import { WithIcon } from '../ui/WithIcon.js';
import { actionName } from './actionName.js';
import { type Audience, audienceNames } from './audiences.js';
import { UserName } from './granting/grantColumns.js';
import { WhyButton } from './WhyButton.js';

interface Answer {
  userIds: string[];
  audiences: Audience[];
  exact: boolean;
  endCursor: string | null;
}

export function Holders({ model, id }: { model: CatalogModel; id: string }) {
  const permissions = model.permissions.filter(({ onObject }) => onObject);
  const [chosen, setChosen] = useState<string>();
  const permission = permissions.find(({ name }) => name === chosen) ?? permissions[0];
  const pages = usePages(permission?.name, 10);
  const holders = useCall<Answer | null>({
    builtIn: 'whoCan',
    args: {
      permission: ['String!', permission?.name],
      id: ['ID!', id],
      first: ['Int', pages.size],
      after: ['String', pages.after],
    },
    select: 'userIds audiences exact endCursor',
  });
  if (!permission) return null;

  const choice = (
    <NativeSelect
      aria-label="Permission"
      size="xs"
      value={permission.name}
      data={permissions.map(({ name, action }) => ({ value: name, label: `To ${actionName(action)}` }))}
      onChange={({ target }) => setChosen(target.value)}
    />
  );
  return (
    <Panel title="Who has access" controls={choice}>
      <Loaded from={holders}>
        {(answer) =>
          answer && (
            <>
              <div className="rows">
                {answer.audiences.map((audience) => (
                  <WithIcon key={audience} icon={GlobeIcon} label="Audience">
                    {audienceNames[audience]}
                  </WithIcon>
                ))}
                {answer.userIds.map((user) => (
                  <Group key={user} justify="space-between" wrap="nowrap" py={6}>
                    <UserName id={user} />
                    <WhyButton permission={permission} id={id} user={user} />
                  </Group>
                ))}
                {!answer.exact && (
                  <Note>Code, token claims or hidden data may take part, so this list may be short or long.</Note>
                )}
              </div>
              <Pager pages={pages} next={answer.endCursor} />
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}
