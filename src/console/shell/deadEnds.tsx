import { LockIcon, TelescopeIcon } from '@primer/octicons-react';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { SignInButton } from './SignInButton.js';

export function NotFoundPage({ text = 'There is no such page, or it is not open to you.' }: { text?: string }) {
  return (
    <Page title="Not found">
      <Panel>
        <Empty icon={TelescopeIcon} title="Nothing here" text={text} />
      </Panel>
    </Page>
  );
}

export function SignInPage() {
  return (
    <Page title="Not signed in">
      <Panel>
        <Empty icon={LockIcon} title="Sign in to go on" text="This page is not open to anonymous visitors.">
          <SignInButton />
        </Empty>
      </Panel>
    </Page>
  );
}
