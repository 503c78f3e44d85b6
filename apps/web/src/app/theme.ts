import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const labelledClose = { defaultProps: { closeButtonProps: { 'aria-label': 'Close' } } };
const helpBelow = { defaultProps: { inputWrapperOrder: ['label', 'input', 'description', 'error'] } };

// prettier-ignore
const colors = {
  steel: ['#eef5fa', '#dcebf5', '#b9d6ea', '#93c3e4', '#79b5de', '#4592c6', '#2673a6', '#1d5f8a', '#174e72', '#123d59'],
  dark: ['#e2e7ec', '#c3cbd4', '#a0abb7', '#7d8996', '#37414c', '#2b343e', '#212932', '#1a2028', '#13181e', '#0e1217'],
} as const;

export const theme = createTheme({
  colors,
  primaryColor: 'steel',
  primaryShade: { light: 7, dark: 6 },
  black: '#18212b',
  defaultRadius: 6,
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  fontSizes: { xs: '0.75rem', sm: '0.8125rem', md: '0.875rem', lg: '1rem', xl: '1.125rem' },
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.375rem' }, h2: { fontSize: '0.9375rem' }, h3: { fontSize: '0.875rem' } },
  },
  components: {
    Modal: labelledClose,
    Drawer: labelledClose,
    Notification: labelledClose,
    InputWrapper: helpBelow,
    NumberInput: { defaultProps: { hideControls: true } },
    Select: { defaultProps: { allowDeselect: false } },
    Table: { defaultProps: { verticalSpacing: 7, horizontalSpacing: 'sm' } },
    Badge: { defaultProps: { variant: 'default', radius: 'sm', tt: 'none', fw: 500 } },
    Tooltip: { defaultProps: { events: { hover: true, focus: true, touch: false } } },
  },
});

/** Mantine's own shades of these fall short of AA contrast. Each row: ink and tint when light, then when dark. */
const SIGNAL_COLOURS = {
  red: ['#b3261e', '#fdeceb', '#ff9d94', '#3d2021'],
  orange: ['#96470a', '#fff1e0', '#ffb866', '#3a2a17'],
  yellow: ['#7a5a00', '#fff7d9', '#f2cf5b', '#352e16'],
  green: ['#1c6b38', '#e6f5ea', '#7fd49a', '#18301f'],
  teal: ['#0b675b', '#e2f5f1', '#6fd6c4', '#15302d'],
  blue: ['#1d5f8a', '#e6f0f7', '#93c3e4', '#1b2f40'],
  steel: ['#1d5f8a', '#e6f0f7', '#93c3e4', '#1b2f40'],
  gray: ['#4d5966', '#e8ecf0', '#c3cbd4', '#2b343e'],
} as const;

function signalVariables(scheme: 'light' | 'dark'): Record<string, string> {
  const entries = Object.entries(SIGNAL_COLOURS).flatMap(([name, [deep, pale, bright, dusky]]) => {
    const [ink, tint] = scheme === 'light' ? [deep, pale] : [bright, dusky];
    const shades = { text: ink, outline: ink, 'light-color': ink, light: tint, 'light-hover': tint };
    const fills = name === 'steel' ? {} : { filled: deep, 'filled-hover': deep };
    return Object.entries({ ...shades, ...fills }).map(
      ([use, colour]) => [`--mantine-color-${name}-${use}`, colour] as const,
    );
  });
  return Object.fromEntries(entries);
}

export const colourVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...signalVariables('light'),
    '--mantine-color-dimmed': '#586573',
    '--mantine-color-placeholder': '#687482',
    '--mantine-color-error': '#b3261e',
  },
  dark: {
    ...signalVariables('dark'),
    '--mantine-color-placeholder': '#929eab',
    '--mantine-color-error': '#ff9d94',
  },
});
