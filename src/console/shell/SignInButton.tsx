import { Tabs } from '@mantine/core';
import { Api } from '../api/Api.js';
import { ApiError } from '../api/ApiError.js';
import { useSession } from '../api/useSession.js';
import { defineInput } from '../forms/defineInput.js';
import { Form } from '../forms/Form.js';
import { DialogButton } from '../ui/DialogButton.js';

export function SignInButton() {
  const { catalog } = useSession();
  return (
    <DialogButton label="Sign in" variant="filled" size="xs" fz="sm">
      {() =>
        catalog.accounts ? (
          <Tabs defaultValue="password" keepMounted={false}>
            <Tabs.List mb="md">
              <Tabs.Tab value="password">Account</Tabs.Tab>
              <Tabs.Tab value="token">Token</Tabs.Tab>
            </Tabs.List>
            <Tabs.Panel value="password">
              <PasswordForm />
            </Tabs.Panel>
            <Tabs.Panel value="token">
              <TokenForm />
            </Tabs.Panel>
          </Tabs>
        ) : (
          <TokenForm />
        )
      }
    </DialogButton>
  );
}

function PasswordForm() {
  const { api, setToken } = useSession();
  return (
    <Form
      inputs={[
        defineInput('username', 'String!', { autoComplete: 'username' }),
        defineInput('password', 'String!', { autoComplete: 'current-password' }),
      ]}
      submitLabel="Sign in"
      onSubmit={async ({ username, password }) => {
        const { token } = await api.call<{ token: string }>({
          builtIn: 'login',
          mutation: true,
          args: { username: ['String!', username], password: ['String!', password] },
          select: 'token',
        });
        setToken(token);
      }}
    />
  );
}

function TokenForm() {
  const { api, setToken } = useSession();
  return (
    <Form
      inputs={[
        defineInput('token', 'String!', {
          verboseName: 'Bearer token',
          description: 'It is kept in this browser until you sign out.',
        }),
      ]}
      submitLabel="Sign in"
      onSubmit={async (values) => {
        const token = String(values.token)
          .replace(/^\s*Bearer\s+/i, '')
          .replace(/\s/g, '');
        const trial = new Api({ ...api.options, token, onTokenRefused: undefined });
        if (!/^[!-~]+$/.test(token) || !(await trial.call({ builtIn: 'viewer', select: 'id' }))) {
          throw new ApiError({ message: 'The server does not know this token.', extensions: { field: 'token' } });
        }
        setToken(token);
      }}
    />
  );
}
