import { readFileSync } from 'node:fs';
import { Duplex } from 'node:stream';
import { expect, test } from 'vitest';
import { Driver, listStores, snapshot, unload } from '#dt80/driver';
import { VirtualTimers } from '#net/stream';
import { needSample } from '#testing/needs';

const SWITCHES = '/C/d/e/f/h/i/K/l/M/N/R/S/t/U/w/x/Z\r\n';

/** A peer that answers each line that it knows with the given pieces, one read at a time. */
function scriptedUnit(answers: (line: string) => (string | Buffer)[] | undefined) {
  const pieces: (string | Buffer)[] = [];
  const feed = () => {
    if (pieces.length === 0 || unit.destroyed) return;
    unit.push(pieces.shift());
    if (pieces.length > 0) setImmediate(feed);
  };
  const unit: Duplex = new Duplex({
    read() {},
    write(chunk, _, done) {
      const idle = pieces.length === 0;
      for (const line of String(chunk).split('\r'))
        pieces.push(...(answers(line) ?? (line === 'STATUS9' ? [SWITCHES] : [])));
      if (idle) setImmediate(feed);
      done();
    },
  });
  return unit;
}

const everyCut = (capture: Buffer) =>
  Array.from({ length: capture.length - 1 }, (_, index) => [
    capture.subarray(0, index + 1),
    capture.subarray(index + 1),
  ]);
const store = { job: 'CONFIG', schedule: 'A', type: 'data', records: 25 } as const;

test('a COPYD capture gives its records wherever it is split', async (context) => {
  let pieces: Buffer[] = [];
  const driver = await Driver.open(scriptedUnit((line) => (line.startsWith('COPYD') ? pieces : undefined)));
  const outcomes = new Set<string>();
  for (pieces of everyCut(readFileSync(needSample(context, 'copyd-capture.txt')))) {
    const values: any[] = [];
    await unload(driver, {
      firmware: 9,
      store,
      take: async (records) => void values.push(...records.flatMap((record: any) => record.values)),
    });
    const numbers = values.filter((value) => typeof value === 'number');
    outcomes.add(
      [values.length, numbers.length, numbers.reduce((sum, value) => sum + value).toFixed(4)].join(),
    );
  }
  expect([...outcomes]).toEqual(['500,75,1721.4082']);
});

test('a LISTD capture gives its store wherever it is split', async (context) => {
  let pieces: Buffer[] = [];
  const driver = await Driver.open(scriptedUnit((line) => (line === 'LISTD' ? pieces : undefined)));
  const [first, last] = [Date.UTC(2018, 7, 9, 10, 30), Date.UTC(2018, 8, 4, 17, 20)];
  for (pieces of everyCut(readFileSync(needSample(context, 'listd-capture.txt')))) {
    expect(await listStores(driver, 9, 'CONFIG')).toEqual([
      {
        ...store,
        records: 2380,
        capacity: 249_660,
        overwrite: true,
        logging: true,
        running: true,
        first,
        last,
      },
    ]);
  }
});

test("another user's talk and live data stay out of our reply", async () => {
  const echoing = SWITCHES.replace('/e', '/E');
  const overheard: string[] = [];
  const unit = scriptedUnit((line) => {
    if (line === 'STATUS9') return ['DT80> 2TK\r\n2TK 19.5 degC\r\n', `DT80> STATUS9\r\n${echoing}`];
    return line === '1V' ? ['DT80> Level 3.1 m\r\n', 'DT80> 1V\r\n1V 2.5 mV\r\n'] : [];
  });
  const driver = await Driver.open(unit, { onText: (text) => overheard.push(text) });
  expect((await driver.command('1V')).output).toBe('1V 2.5 mV\r\n');
  expect(overheard).toContain('Level 3.1 m');
});

test.each([
  ['silent', () => [], {}, 10],
  ['not-a-logger', () => ['SSH-2.0\r\n\xfe\x01half a li'], {}, 10],
  ['locked', () => ['Password required\r\n'], {}, 0],
  ['wrong-password', () => ['Password required\r\n'], { password: 'guess' }, 0],
  ['overflow', () => ['x'.repeat(300_000)], {}, 0],
])(
  'a peer that is %s is given up within a stated time, and the stream is freed',
  async (code, answers, options, seconds) => {
    const timers = new VirtualTimers();
    const unit = scriptedUnit(answers);
    const opening = Driver.open(unit, { ...options, timers }).catch((error) => error);
    for (let turn = 0; turn < 50; turn++) await timers.advance(0);
    for (let second = 0; second < seconds; second++) await timers.advance(1000);
    expect(await opening).toMatchObject({ code });
    expect(unit.destroyed).toBe(true);
  },
);

test('an unload that never ends is given up', async () => {
  const rows = '2026/01/01 00:00:00.000,n,1\r\n'.repeat(30_000);
  const driver = await Driver.open(
    scriptedUnit((line) => (line.startsWith('COPYD') ? ['"Timestamp","TZ","1V"\r\n', rows] : undefined)),
  );
  await expect(unload(driver, { firmware: 9, store, take: async () => undefined })).rejects.toMatchObject({
    code: 'endless',
  });
});

test('an empty unload with no header ends in silence, and is no error', async () => {
  const timers = new VirtualTimers();
  const unit = scriptedUnit((line) => (line.startsWith('COPYD') ? ['Unload complete.\r\n'] : undefined));
  const take = () => expect.unreachable();
  const unloading = unload(await Driver.open(unit, { timers }), { firmware: 9, store, take });
  for (let turn = 0; turn < 50; turn++) await timers.advance(0);
  await timers.advance(30_000);
  await expect(unloading).resolves.toBeUndefined();
});

test('an archive that the job itself has just made is not taken for our snapshot', async () => {
  const copied = (to: string) =>
    `Copying: source: "B:\\JOBS\\CONFIG\\B\\DATA_B.DBD" -> dest:"${to}"\r\nDone\r\n`;
  const [theirs, ours] = ['A:\\SN1\\JOBS\\CONFIG\\B\\1.DBD', 'B:\\JOBS\\CONFIG\\B\\2.DBD'].map(copied);
  const driver = await Driver.open(
    scriptedUnit((line) => (line.startsWith('ARCHIVE') ? [theirs, ours] : undefined)),
  );
  expect(await snapshot(driver, { firmware: 7, store: { ...store, schedule: 'B' } })).toBe(
    '/B:/JOBS/CONFIG/B/2.DBD',
  );
});

test('half a job is never sent', async () => {
  const driver = await Driver.open(scriptedUnit(() => undefined));
  await expect(driver.command('BEGIN"HALF"\nRA1S 1V')).rejects.toMatchObject({ code: 'unsendable' });
});
