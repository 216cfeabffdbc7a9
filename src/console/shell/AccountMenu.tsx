import { Button, Menu, Modal, Text } from '@mantine/core';
import { useClipboard, useDisclosure } from '@mantine/hooks';
import { ChevronDownIcon, CopyIcon, KeyIcon, PersonIcon, ShieldCheckIcon, SignOutIcon } from '@primer/octicons-react';
import { forgetUserEverywhere } from '../api/userStorage.js';
import { useSession } from '../api/useSession.js';
import { defineInput } from '../forms/defineInput.js';
import { Form } from '../forms/Form.js';
import { ObjectName } from '../objects/ObjectName.js';
import { notify } from '../ui/notify.js';
import { href } from './route.js';
import { SignInButton } from './SignInButton.js';

export function AccountMenu() {
  const { api, catalog, viewer, builtIn, setToken } = useSession();
  const [changingPassword, passwordDialog] = useDisclosure();
  const clipboard = useClipboard();
  if (!viewer) return <SignInButton />;

  async function signOut() {
    if (catalog.accounts) {
      await api.call({ builtIn: 'logout', mutation: true }).catch(() => {
        notify('Signed out here, but the server could not end the token.', 'problem');
      });
    }
    forgetUserEverywhere();
    setToken(null);
  }

  const standing = viewer.isSuperuser ? 'Superuser' : viewer.isStaff ? 'Staff' : 'Signed in';
  return (
    <>
      <Menu position="bottom-end" width={300} shadow="md" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <Button
            variant="default"
            size="xs"
            fz="sm"
            maw={180}
            leftSection={<PersonIcon />}
            rightSection={<ChevronDownIcon />}
          >
            <ObjectName label={builtIn.user} id={viewer.id} plain />
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>{standing}</Menu.Label>
          <Menu.Item leftSection={<CopyIcon />} closeMenuOnClick={false} onClick={() => clipboard.copy(viewer.id)}>
            {clipboard.copied ? 'Copied' : 'Copy your user id'}
            <Text c="dimmed" fz="xs" truncate maw={230}>
              {viewer.id}
            </Text>
          </Menu.Item>
          <Menu.Item component="a" href={href('access', viewer.id)} leftSection={<ShieldCheckIcon />}>
            Your access
          </Menu.Item>
          {catalog.accounts && (
            <Menu.Item leftSection={<KeyIcon />} onClick={passwordDialog.open}>
              Change password
            </Menu.Item>
          )}
          {/* Without a token the identity is the host app's own, such as a cookie. */}
          {api.options.token && (
            <Menu.Item leftSection={<SignOutIcon />} onClick={() => void signOut()}>
              Sign out
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
      <Modal opened={changingPassword} onClose={passwordDialog.close} title="Change password">
        <Form
          inputs={[
            defineInput('oldPassword', 'String!', {
              verboseName: 'Current password',
              autoComplete: 'current-password',
            }),
            defineInput('newPassword', 'String!', { verboseName: 'New password' }),
          ]}
          submitLabel="Change password"
          onCancel={passwordDialog.close}
          onSubmit={async ({ oldPassword, newPassword }) => {
            const { token } = await api.call<{ token: string }>({
              builtIn: 'changePassword',
              mutation: true,
              args: { oldPassword: ['String!', oldPassword], newPassword: ['String!', newPassword] },
              select: 'token',
            });
            setToken(token);
            notify('Password changed.');
          }}
        />
      </Modal>
    </>
  );
}
