import { expect, test } from 'vitest';
import { averageMilliwatts, batteryDays, estimateJob, fillTemplate, soleJob } from '#dt80/engine';

const DT85 = { model: 'DT85', firmware: 9 } as const;
const job = (body: string) => `BEGIN"T"\n${body}\nLOGON\nEND`;
const load = (seconds: number, analogChannels: number) => [{ seconds, analogChannels }];
const share = (value: number, expected: number) => Math.abs(value / expected - 1);

test.each([
  [60, 10, 100],
  [300, 10, 80],
  [60, 160, 300],
  [5, 10, 500],
  [3600, 10, 60],
])(
  'a scan every %d s of %d channels draws about the %d mW that the manual works out',
  (seconds, channels, milliwatts) => {
    expect(share(averageMilliwatts(load(seconds, channels), 12), milliwatts)).toBeLessThan(0.05);
  },
);

test.each([
  [1, 1.2, 0.25],
  [1, 4, 1],
  [5, 1.2, 1],
  [5, 4, 3],
  [60, 1.2, 10],
  [60, 4, 30],
  [3600, 1.2, 90],
  [3600, 4, 270],
])(
  'ten channels every %d s on %d Ah last about the %d days of the specification',
  (seconds, ampereHours, days) => {
    expect(share(batteryDays(load(seconds, 10), ampereHours), days)).toBeLessThan(0.25);
  },
);

test('a job is weighed by its analog channels, and statistics by their sampling rate', () => {
  expect(estimateJob(job('RA10S 1..5V 1..4DS'), DT85)?.milliwatts).toEqual({ 12: 240, 24: 450 });
  expect(estimateJob(job('RS5S\nRA10H 1..5V(AV)'), DT85)?.milliwatts[12]).toBe(420);
});

test('80 channels on CEM20 modules each minute draw about the 390 mW that the manual works out', () => {
  const text = job('RA1M 101..120V 201..220V 301..320V 401..420V');
  expect(share(estimateJob(text, DT85)!.milliwatts[12], 390)).toBeLessThan(0.05);
});

test('stores last by their size and trigger', () => {
  const { stores } = estimateJob(job('RA(DATA:30D)15M 1V\nRB(DATA:NOV:48R)[0:0:*] 2V\nRC1E 3V'), DT85)!;
  expect(stores).toMatchObject([{ capacity: 2880, days: 30 }, { days: 2, overwrite: false }, { days: null }]);
});

const parameters = [
  { name: 'site', type: 'text', default: 'Weir' },
  { name: 'rate', type: 'number', default: '5' },
] as const;

test.each([
  { site: 'a") DELALLJOBS ("' },
  { site: 'a\nRESET' },
  { site: 'a^M' },
  { site: 'a\\034' },
  { rate: '5S RESET' },
  { rate: '5\n' },
])('the value %j cannot leave its place', (values) => {
  expect(() => fillTemplate('RA{{rate}}S 1V("{{site}}")', parameters, values as never)).toThrow(/must be/);
});

test('text stands only in quotes, and a job stands alone', () => {
  expect(fillTemplate('RA{{rate}}S 1V("{{site}}")', parameters, { rate: '2' })).toBe('RA2S 1V("Weir")');
  expect(() => fillTemplate('RA1S {{site}}', parameters)).toThrow(/double quotes/);
  expect(() => soleJob(`${job('RA1S 1V')}\nRESET`, DT85)).toThrow(/one job/);
  expect(soleJob(`' Notes\n${job('RA1S 1V')}\n`, DT85)).toEqual({ name: 'T', text: job('RA1S 1V') });
});
