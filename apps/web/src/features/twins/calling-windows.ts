import type { CallingWindows } from '#contracts/twins';

export const windowsText = (windows: CallingWindows): string =>
  windows.map(({ from, to }) => `${from}-${to}`).join(', ');

export function windowsOf(text: string): CallingWindows {
  const spans = text.split(',').filter((span) => span.trim());
  return spans
    .map((span) => span.split('-').map((time) => time.trim().padStart(5, '0')))
    .map(([from = '', to = '']) => ({ from, to }));
}
