import { type ReactNode, useSyncExternalStore } from 'react';

type Instant = string | number | Date;

const SPANS = [
  ['y', 365.25 * 86_400_000],
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
] as const;

export const browserZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
const formats = new Map<string, Intl.DateTimeFormat>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  const two = '2-digit';
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-GB', {
      ...{ year: 'numeric', month: two, day: two, hour: two, minute: two, second: two },
      ...{ timeZone, hourCycle: 'h23', timeZoneName: 'short' },
    });
  formats.set(timeZone, format);
  return format;
}

/** Such as `2026-03-02 06:10:00 GMT+11`. */
export function formatTime(at: Instant, zone = browserZone, precision: 's' | 'ms' = 's'): string {
  const parts = formatFor(zone).formatToParts(new Date(at));
  const pick = (...types: string[]): (string | undefined)[] =>
    types.map((type) => parts.find((part) => part.type === type)?.value);
  const [date, time] = [pick('year', 'month', 'day').join('-'), pick('hour', 'minute', 'second').join(':')];
  const fraction = precision === 'ms' ? new Date(at).toISOString().slice(-5, -1) : '';
  return [date, time + fraction, ...pick('timeZoneName')].join(' ');
}

/** In one coarse unit, such as `90 s` or `3 h`. */
export function formatDuration(milliseconds: number): string {
  const [unit, size] = SPANS.find(([, span]) => milliseconds >= 2 * span) ?? ['s', 1000];
  return `${Math.floor(milliseconds / size)} ${unit}`;
}

/** Clocks differ by a little, so a moment just ahead still counts as now. */
function formatAge(milliseconds: number): string {
  if (milliseconds < -5000) return `in ${formatDuration(-milliseconds)}`;
  return milliseconds < 2000 ? 'just now' : `${formatDuration(milliseconds)} ago`;
}

const tickers = new Set<() => void>();
let timer: number | undefined;

function everySecond(ticker: () => void): () => void {
  timer ??= window.setInterval(() => tickers.forEach((tick) => tick()), 1000);
  tickers.add(ticker);
  return () => tickers.delete(ticker);
}

interface TimeProps {
  at: Instant | null | undefined;
  /** The default is the browser's. Give the device's for its records. */
  zone?: string;
  /** Shown when there is no time. */
  never?: string;
}

export function Time({ at, zone, never = '–' }: TimeProps): ReactNode {
  if (at === null || at === undefined) return never;
  return (
    <time dateTime={new Date(at).toISOString()} style={{ whiteSpace: 'nowrap' }}>
      {formatTime(at, zone)}
    </time>
  );
}

/** Such as `5 min ago` or `in 2 h`, kept up to date. */
export function Age({ at, zone, never = 'never' }: TimeProps): ReactNode {
  const date = at === null || at === undefined ? null : new Date(at);
  const text = useSyncExternalStore(everySecond, () =>
    date ? formatAge(Date.now() - date.getTime()) : never,
  );
  if (!date) return text;
  return (
    <time dateTime={date.toISOString()} title={formatTime(date, zone)} style={{ whiteSpace: 'nowrap' }}>
      {text}
    </time>
  );
}
