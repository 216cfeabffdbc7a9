import {
  ActionIcon,
  Anchor,
  AppShell,
  Burger,
  Button,
  Group,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDidUpdate, useDisclosure, useMediaQuery } from '@mantine/hooks';
import { MoonIcon, SunIcon } from '@primer/octicons-react';
import { Suspense, useRef } from 'react';
import logo from '../logo.svg';
import { Loading } from '../ui/Loaded.js';
import { AccountMenu } from './AccountMenu.js';
import { CrashBoundary } from './CrashBoundary.js';
import { Navigation } from './Navigation.js';
import { href, useRoute } from './route.js';
import { Routes } from './Routes.js';

export function Shell() {
  const [menuOpened, menu] = useDisclosure();
  const narrow = useMediaQuery('(max-width: 61.99em)');
  const { path } = useRoute();
  const page = href(...path);
  const main = useRef<HTMLElement>(null);
  const focusPage = () => main.current?.focus({ preventScroll: true });

  useDidUpdate(() => {
    scrollTo(0, 0);
    focusPage();
  }, [page]);

  return (
    <AppShell
      header={{ height: 52 }}
      navbar={{ width: 224, breakpoint: 'md', collapsed: { mobile: !menuOpened } }}
      style={{ '--app-shell-border-color': 'var(--line)' }}
    >
      <AppShell.Header>
        <Group h="100%" px="md" gap="xs" wrap="nowrap">
          <Button className="skip-link" size="xs" onClick={focusPage}>
            Skip to the page
          </Button>
          <Burger
            opened={menuOpened}
            onClick={menu.toggle}
            hiddenFrom="md"
            size="sm"
            aria-label="Menu"
            aria-expanded={menuOpened}
          />
          <Anchor href={href()} c="inherit" fw={600} fz="lg" underline="never" mr="auto">
            <Group gap={8} wrap="nowrap">
              <img src={logo} alt="" width={24} height={24} />
              Grantline
            </Group>
          </Anchor>
          <ColorSchemeButton />
          <AccountMenu />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p="xs" style={{ overflowY: 'auto' }} inert={narrow && !menuOpened} onClick={menu.close}>
        <Navigation />
      </AppShell.Navbar>
      <AppShell.Main ref={main} tabIndex={-1}>
        <CrashBoundary key={page}>
          <Suspense fallback={<Loading />}>
            <Routes path={path} />
          </Suspense>
        </CrashBoundary>
      </AppShell.Main>
    </AppShell>
  );
}

function ColorSchemeButton() {
  const dark = useComputedColorScheme() === 'dark';
  const { setColorScheme } = useMantineColorScheme();
  return (
    <ActionIcon
      variant="subtle"
      color="gray"
      size="lg"
      aria-label={dark ? 'Use the light theme' : 'Use the dark theme'}
      onClick={() => setColorScheme(dark ? 'light' : 'dark')}
    >
      {dark ? <SunIcon /> : <MoonIcon />}
    </ActionIcon>
  );
}
