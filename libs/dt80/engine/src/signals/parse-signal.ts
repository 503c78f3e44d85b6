import { isoInstant, rowOf, type Target } from '#dt80/language';
import { type Signal, SignalError, type SignalValue } from './signal.js';
import { terminalsNamed } from './terminals.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DURATION_UNITS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

/** `90s`, `1.5h`, `1h30m`, in whole milliseconds. Undefined if it is no such thing. */
export function parseDuration(text: string): number | undefined {
  const parts = [
    ...text
      .trim()
      .toLowerCase()
      .matchAll(/(\d+(?:\.\d+)?)([a-z]+)/gy),
  ];
  const total = parts.reduce(
    (sum, [, amount, unit = '']) => sum + Number(amount) * (rowOf(DURATION_UNITS, unit) ?? NaN),
    0,
  );
  const whole = parts.length > 0 && parts.map(([part]) => part).join('').length === text.trim().length;
  return whole && Number.isFinite(total) ? Math.round(total) : undefined;
}

function refuse(cause: string): never {
  throw new SignalError(cause);
}

const numberIn = (text = ''): number =>
  NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) + 0 : refuse(`"${text}" is not a number`);
const durationIn = (text = ''): number =>
  parseDuration(text) ?? refuse(`"${text}" is not a duration such as 500ms, 10s, 5m, 2h or 1d`);
const positive = (value: number, what: string): number =>
  value > 0 ? value : refuse(`${what} must be above zero`);

function dutyIn(text: string): number {
  const duty = numberIn(text);
  return duty > 0 && duty < 1 ? duty : refuse('a duty must be between 0 and 1');
}

function cycleIn([low, high, period]: readonly string[]): { low: number; high: number; period: number } {
  return { low: numberIn(low), high: numberIn(high), period: positive(durationIn(period), 'a period') };
}

function pointIn(text: string, start: number | undefined): [number, number | null] {
  const [when = '', value, ...surplus] = text.split('=').map((part) => part.trim());
  if (value === undefined || surplus.length > 0) refuse(`"${text}" is not a point such as 10s=4.5`);
  const offset = when === '0' ? 0 : parseDuration(when);
  if (offset !== undefined && start === undefined)
    refuse(`"${when}" has no start to count from: give a date and time`);
  const time = offset === undefined ? isoInstant(when.replace(/Z$/i, '')) : (start ?? 0) + offset;
  return [
    time ?? refuse(`"${when}" is neither a duration nor a time such as 2026-01-01T06:00:00`),
    value === '' ? null : numberIn(value),
  ];
}

function seriesIn(parts: readonly string[], start: number | undefined): SignalValue {
  const stale = parts.find((part) => /^stale\s*=/i.test(part));
  const points = parts.filter((part) => part !== stale).map((part) => pointIn(part, start));
  return {
    kind: 'series',
    points: points.sort(([a], [b]) => a - b),
    ...(stale && { staleAfter: durationIn(stale.split('=')[1]) }),
  };
}

interface Form {
  readonly usage: string;
  readonly takes: readonly [number, number];
  readonly build: (parts: readonly string[], start: number | undefined) => SignalValue;
}

const wave = (kind: 'sine' | 'triangle' | 'ramp'): Form => ({
  usage: 'LOW,HIGH,PERIOD[,DELAY]',
  takes: [3, 4],
  build: (parts) => ({ kind, ...cycleIn(parts), ...(parts[3] && { delay: durationIn(parts[3]) }) }),
});

const FORMS: Readonly<Record<string, Form>> = {
  sine: wave('sine'),
  triangle: wave('triangle'),
  ramp: wave('ramp'),
  square: {
    usage: 'LOW,HIGH,PERIOD[,DUTY[,DELAY]]',
    takes: [3, 5],
    build: (parts) => ({
      kind: 'square',
      ...cycleIn(parts),
      ...(parts[3] && { duty: dutyIn(parts[3]) }),
      ...(parts[4] && { delay: durationIn(parts[4]) }),
    }),
  },
  noise: {
    usage: 'LOW,HIGH[,PERIOD[,SEED]]',
    takes: [2, 4],
    build: ([low = '', high = '', period = '1s', seed]) => ({
      kind: 'noise',
      ...cycleIn([low, high, period]),
      ...(seed && { seed: numberIn(seed) }),
    }),
  },
  pulses: {
    usage: 'HERTZ',
    takes: [1, 1],
    build: ([hertz]) => ({ kind: 'pulses', hertz: positive(numberIn(hertz), 'a rate') }),
  },
  series: { usage: 'TIME=VALUE,...[,stale=DURATION]', takes: [1, Infinity], build: seriesIn },
};

function termIn(text: string, start: number | undefined): SignalValue {
  if (NUMBER.test(text)) return { kind: 'constant', value: numberIn(text) };
  const [, name = '', inside = ''] = /^([a-z]+)\s*\(([^()]*)\)$/i.exec(text) ?? [];
  const form = rowOf(FORMS, name.toLowerCase());
  if (!form) refuse(`"${text}" is neither a number nor one of ${Object.keys(FORMS).join('(), ')}()`);
  const parts = inside.split(',').map((part) => part.trim());
  if (parts.length < form.takes[0] || parts.length > form.takes[1]) refuse(`write ${name}(${form.usage})`);
  return form.build(parts, start);
}

/** `25`, `sine(0,100,10m)` or a sum of such. A series counts durations from `start`. Throws a SignalError. */
export function parseSignalValue(text: string, start?: number): SignalValue {
  const terms: string[] = [''];
  let inside = false;
  for (const character of text.trim()) {
    const last = terms.length - 1;
    if (character === '(' || character === ')') inside = character === '(';
    if (character === '+' && !inside && /[\d.) ]$/.test(terms[last] ?? '')) terms.push('');
    else terms[last] = (terms[last] ?? '') + character;
  }
  const values = terms.map((term) => termIn(term.trim(), start));
  return values.length === 1 && values[0] ? values[0] : { kind: 'sum', terms: values };
}

/** `1TK=25`, `1V=sine(0,100,10m)`. Throws a SignalError. */
export function parseSignal(text: string, target?: Target, start?: number): Signal {
  const equals = text.indexOf('=');
  if (equals < 1) refuse('write CHANNEL=VALUE, such as 1TK=25');
  const channel = text.slice(0, equals).trim().toUpperCase();
  terminalsNamed(channel, target);
  return { channel, value: parseSignalValue(text.slice(equals + 1), start) };
}
