import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const fontFamily = 'Inter, ui-sans-serif, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: { light: 7, dark: 7 },
  defaultRadius: 'md',
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontFamily,
  fontFamilyMonospace: 'ui-monospace, SFMono-Regular, Menlo, Consolas, "Liberation Mono", monospace',
  fontSizes: { xs: '0.75rem', sm: '0.875rem', md: '0.875rem', lg: '1rem', xl: '1.125rem' },
  headings: {
    fontFamily,
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1rem' }, h3: { fontSize: '0.875rem' } },
  },
  colors: {
    dark: [
      '#dfe2e8',
      '#c2c7d0',
      '#a0a7b4',
      '#6b7280',
      '#343945',
      '#2a2e38',
      '#22252d',
      '#1a1c22',
      '#14161a',
      '#0e0f12',
    ],
  },
  components: {
    Badge: { defaultProps: { variant: 'light', radius: 'sm', tt: 'none', fw: 500 } },
    Button: { defaultProps: { fw: 500 } },
    Modal: { defaultProps: { closeButtonProps: { 'aria-label': 'Close' }, overlayProps: { backgroundOpacity: 0.4 } } },
    Table: { defaultProps: { verticalSpacing: 'xs', horizontalSpacing: 'md' } },
    Tooltip: { defaultProps: { multiline: true, maw: 360, events: { hover: true, focus: true, touch: true } } },
  },
});

const danger = { '--mantine-color-red-filled': '#c92a2a', '--mantine-color-red-filled-hover': '#b02525' };

/** Several of Mantine's text colours fall short of WCAG AA contrast. */
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...danger,
    '--page-background': '#f7f8fa',
    '--line': '#e3e6eb',
    '--allowed': '#087053',
    '--highlight': '#eef2ff',
    '--mantine-color-text': '#1c2029',
    '--mantine-color-dimmed': '#5c6573',
    '--mantine-color-placeholder': '#6b7280',
    '--mantine-color-anchor': '#3b5bdb',
    '--mantine-color-error': '#c92a2a',
    '--mantine-color-indigo-light-color': '#2c41a8',
    '--mantine-color-red-light-color': '#a61e1e',
    '--mantine-color-teal-light-color': '#06614a',
    '--mantine-color-yellow-light-color': '#7a4a00',
  },
  dark: {
    ...danger,
    '--page-background': '#14161a',
    '--line': '#2c303a',
    '--allowed': '#63e6be',
    '--highlight': '#232842',
    '--mantine-color-placeholder': '#8f97a6',
    '--mantine-color-anchor': '#91a7ff',
    '--mantine-color-error': '#ff8787',
  },
});
