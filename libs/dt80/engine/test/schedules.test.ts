import { describe, expect, test } from 'vitest';
import { benchAfter, BenchTop, returned, START, type Setup } from './bench-top.js';

const scans = (program: string, duration: string, setup?: Setup) =>
  benchAfter(program, duration, setup).scans();
const instants = (program: string, duration: string, start: string) =>
  benchAfter(program, duration, { start })
    .records()
    .map(({ time }) => new Date(time).toISOString().slice(0, 16));

describe('time triggers', () => {
  test('a scan due at the start does not run, and one due at the end does', () => {
    expect(scans('RA30S 1V', '1m')).toEqual(['A 00:00:30.000', 'A 00:01:00.000']);
  });

  test('an interval that does not divide the day is cut short at midnight', () => {
    expect(instants('RA10H 1V', '28h', '2026-01-01T06:00:00')).toEqual([
      '2026-01-01T10:00',
      '2026-01-01T20:00',
      '2026-01-02T00:00',
      '2026-01-02T10:00',
    ]);
  });

  test('/s counts from the entry of the job', () => {
    expect(instants('/s RA10H 1V', '21h', '2026-01-01T06:30:00')).toEqual([
      '2026-01-01T16:30',
      '2026-01-02T02:30',
    ]);
  });

  test('50 hours are rounded down to two days', () => {
    expect(instants('RA50H 1V', '4d', '2026-01-01T09:00:00')).toEqual([
      '2026-01-03T00:00',
      '2026-01-05T00:00',
    ]);
  });

  test.each([
    ['[0:58:1/2]', '4h', ['2026-01-02T01:58', '2026-01-02T03:58']],
    ['[0:0:9:*:*:1-5]', '4d', ['2026-01-02T09:00', '2026-01-05T09:00']],
    ['[0:0:0:3:*:0]', '3d', ['2026-01-03T00:00', '2026-01-04T00:00']],
    ['[0:0:0:29:2]', '900d', ['2028-02-29T00:00']],
    ['[0:0:0:30:2]', '900d', []],
  ])('cron %s from a Friday', (trigger, duration, expected) => {
    expect(instants(`RA${trigger} 1V`, duration, '2026-01-02T00:00:00')).toEqual(expected);
  });

  test('setting the clock moves the scans with it', () => {
    const bench = benchAfter('RA1M 1V', '10s');
    bench.send('T=08:00:50', '15s');
    expect(bench.scans()).toEqual(['A 08:01:00.000']);
  });

  test('schedules due together run in order of their letters', () => {
    expect(returned('RX1S 3CV RC1S 2CV RA1S 1CV', '1s')).toEqual(['1CV 0.0', '2CV 0.0', '3CV 0.0']);
  });

  test('a delay holds up other schedules, which then run once', () => {
    expect(scans('RA4S DELAY(W)=2500 RB1S 1V', '7s').slice(3)).toEqual(['B 00:00:06.500', 'B 00:00:07.000']);
  });
});

describe('event triggers', () => {
  const signals = ['1DS=square(0,1,10s)', '2DS=series(0=1,7s=0)'];

  test.each([
    ['1E', [5, 10, 15]],
    ['1+E', [5, 15]],
    ['1..2-E', [7, 10]],
    ['3S:1W', [6, 9, 15]],
    ['3S:2~W', [9, 12, 15]],
    ['1C(1)', [10]],
  ])('%s', (trigger, seconds) => {
    const times = benchAfter(`RA${trigger} 1V`, '15s', { signals }).records();
    expect(times.map(({ time }) => (time - START) / 1000)).toEqual(seconds);
  });

  test('every hundredth pulse', () => {
    expect(scans('RA2HSC(100) 1V', '5s', { signals: ['2HSC=pulses(40)'] })).toEqual([
      'A 00:00:02.500',
      'A 00:00:05.000',
    ]);
  });

  test('a CV triggers only on a change to or from zero', () => {
    const bench = benchAfter('RA4CV 1$ RB4+CV 2$ RC4-CV 3$', '0s');
    const fired = [1, 7, 0, 0, -1.3].map((value) => bench.send(`4CV(W)=${value}`).join(''));
    expect(fired).toEqual(['1$ 2$ ', '', '1$ 3$ ', '', '1$ 2$ ']);
  });

  test('a CV enables a schedule for the same instant', () => {
    expect(scans('RA2S 1CV(W)=1 RB1S:1CV 1V', '3s')).toEqual(['B 00:00:02.000', 'B 00:00:03.000']);
  });
});

describe('control', () => {
  test('halt, go, poll and a change of trigger', () => {
    const bench = benchAfter('BEGIN"PUMP"\nRA"Main"2S\n\' the intake\n1V\nRX 2V\nEND', '2s');
    bench.send('HA', '3s');
    bench.send('X G', '1s');
    bench.send('RA"Main"5S', '4s');
    expect(bench.scans()).toEqual(['A 00:00:02.000', 'X 00:00:05.000', 'A 00:00:06.000', 'A 00:00:10.000']);
    expect(bench.logger.view()).toMatchObject({
      job: { name: 'PUMP' },
      schedules: [{ id: 'A', name: 'Main', trigger: '5S' }, { id: 'X' }],
    });
  });

  test('H before BEGIN does not halt the new job', () => {
    expect(scans('H\nBEGIN\nRA1S 1V\nEND', '1s')).toHaveLength(1);
  });

  test('* repeats the last immediate channels, and PAUSE holds back commands', () => {
    const bench = new BenchTop();
    expect(bench.send('1CV=1CV+1\nPAUSE 500\n*', '499ms')).toEqual(['1CV 1.0']);
    expect(bench.wait('1ms')).toEqual(['1CV 2.0']);
  });

  test.each([
    'RAX 1CV(W)=1CV+1 DO{XA XA}\nXA',
    'RA2CV 1CV(W)=1CV+1 2CV(W)=NOT 2CV\n2CV(W)=1',
    'RA 1CV(W)=1CV+1',
  ])('time passes for %j, and it can be halted', (program) => {
    const bench = benchAfter(`/m ${program}`, '2s');
    bench.send('H', '1s');
    const count = bench.logger.view().variables[1];
    expect(count).toBeGreaterThan(100);
    bench.wait('1s');
    expect(bench.logger.view().variables[1]).toBe(count);
  });

  test('a budget stops a turn short, and a skipped interval has no scans', () => {
    const { logger } = benchAfter('RA1S 1V', '0s');
    const progress = logger.advance(START + 3_600_000, { budget: 100 });
    expect(progress.stop).toBe('budget');
    expect(progress.time).toBeLessThan(START + 100_000);
    logger.advance(logger.time);
    logger.skip(START + 3_600_500);
    expect(logger.nextDue()).toBe(START + 3_601_000);
    expect(logger.advance(START + 3_600_999).effects).toEqual([]);
  });
});

describe('errors in a job', () => {
  const problems = (bench: BenchTop) => bench.effects.filter((effect) => effect.kind === 'problem');

  test('the job is discarded, the rest is ignored up to END, and the host learns where', () => {
    const bench = benchAfter('RA1S 1V', '0s', { model: 'DT80' });
    const lines = bench.send('BEGIN"BAD"\nRA1S 1V\n  2V(QQ)\n1CV=5\nRB1S 1V\nEND\n1CV', '2s');
    expect(lines).toEqual([
      expect.stringMatching(/^dataTaker 80 E3 - Channel option error \(.*QQ.*\)$/),
      '1CV 0.0',
    ]);
    expect(problems(bench)).toMatchObject([{ severity: 'error', position: { line: 3, column: 6 } }]);
    expect(bench.logger.view()).toMatchObject({ job: null, entering: null });
  });

  test('an error and END on one line still end the entry', () => {
    expect(returned('/m BEGIN RA1S 1QQ END\n1CV', '1s')).toEqual(['1CV 0.0']);
  });

  test('a full channel table is found at its line', () => {
    const bench = benchAfter('BEGIN\nRA1S 1..600CV\nRB1S 1..600CV\nEND', '1s');
    expect(problems(bench)).toMatchObject([{ position: { line: 3, column: 6 } }]);
    expect(bench.scans()).toEqual([]);
  });

  test.each(['/F BEGIN"NEW"\nRB1S 2V\nEND', '/F RB1S 2V', '/F RA9S', 'RA9S 2QQ'])(
    '%j leaves the running job alone',
    (text) => {
      const bench = benchAfter('RA1S 1V', '0s');
      bench.send(text, '1s');
      expect(problems(bench)).toHaveLength(1);
      expect(bench.scans()).toEqual(['A 00:00:01.000']);
    },
  );

  test('a job that runs itself is stopped', () => {
    const bench = benchAfter('BEGIN"ONE" END', '0s');
    const text = 'RUNJOB"ONE" RUNJOB"ONE"';
    bench.logger.console.state.jobs!.ONE = { ...bench.logger.console.state.jobs!.ONE, text };
    expect(bench.send(text, '1s')).toEqual([
      expect.stringMatching(/8 deep/),
      expect.stringMatching(/8 deep/),
    ]);
    expect(bench.send('1CV')).toEqual(['1CV 0.0']);
  });
});

describe('stores', () => {
  const store = (bench: BenchTop) => bench.logger.view().schedules[0].stores.data;

  test('15 days at 15 minutes are 1440 records', () => {
    expect(store(benchAfter('RA(DATA:15D)15M 1V', '0s'))).toMatchObject({ capacity: 1440 });
  });

  test('OV keeps the newest', () => {
    const bench = benchAfter('/r RA(DATA:OV:3R)1S 1CV=1CV+1 LOGON', '10s');
    expect(store(bench)).toMatchObject({ count: 3, first: START + 8000, last: START + 10_000 });
    expect(bench.send('U')).toEqual(['1CV 8.0', '1CV 9.0', '1CV 10.0', 'Unload complete.']);
  });

  test('NOV keeps the oldest, and flashes Attn until there is room', () => {
    const bench = benchAfter('RA(DATA:NOV:2R)1S 1CV(NR)=1CV+1 LOGON', '10s');
    expect(bench.send('32SV 34SV U')).toEqual([
      '32SV 2.0',
      '34SV -1.0',
      '1CV 1.0',
      '1CV 2.0',
      'Unload complete.',
    ]);
    expect(bench.logger.view().attention).toBe('flashing');
    bench.send('DELDATA');
    expect(bench.logger.view().attention).toBe('off');
  });
});

test('Q stops an unload between its pages', () => {
  const bench = benchAfter('/r RA1S 1CV LOGON', '1h');
  bench.logger.submit('U');
  const pages = bench.simulation.run(bench.logger.time);
  pages.next();
  pages.next();
  const rest = bench.send('Q');
  expect(rest.filter((line) => line.startsWith('1CV'))).toEqual([]);
  expect(bench.send('/R 29SV')).toEqual(['29SV -99.0']);
});
