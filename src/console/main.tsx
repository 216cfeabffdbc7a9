import '@mantine/core/styles.css';
import '@mantine/notifications/styles.css';
import './console.css';
import { MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { setNonce } from 'get-nonce';
import { createRoot } from 'react-dom/client';
import { SessionProvider } from './api/SessionProvider.js';
import { Shell } from './shell/Shell.js';
import { cssVariables, theme } from './theme.js';

const endpoint = document.querySelector<HTMLMetaElement>('meta[name=endpoint]')?.content ?? '/graphql';
const nonce = document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.nonce ?? '';
// The dialogs' scroll lock adds a style element of its own, and reads the nonce from here.
setNonce(nonce);

createRoot(document.getElementById('root') ?? document.body).render(
  <MantineProvider
    theme={theme}
    cssVariablesResolver={cssVariables}
    defaultColorScheme="auto"
    getStyleNonce={() => nonce}
  >
    <Notifications position="bottom-right" />
    <SessionProvider endpoint={endpoint}>
      <Shell />
    </SessionProvider>
  </MantineProvider>,
);
