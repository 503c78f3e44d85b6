import { expect, test } from 'vitest';
import { parseFixedLine } from '#dt80/formats';
import { claimTransfers, Logger, nextTransferDue, settleTransfer } from '#dt80/engine';
import { counting, Desk, FIRMWARE_7, START } from './desk.js';

const upTo = (last: number, first = 1) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

test('CSV is grouped by store, and leaves off the columns after a row’s own', () => {
  expect(counting(2).send('COPYD')).toEqual([
    '"Timestamp","TZ","Count (n)","2CV","B.ALnum","B.ALstate","B.ALtext"',
    '2026/01/01 00:00:01.000,n,1',
    '2026/01/01 00:00:02.000,n,2',
    '2026/01/01 00:00:02.000,n,,20',
    '2026/01/01 00:00:02.000,n,,,4,1,"high 2.0"',
    'Unload complete.',
  ]);
});

test('P38 and P41 shape the CSV', () => {
  expect(counting(1).send('P38=44 P41=0 COPYD sched=A')[1]).toBe('2026/01/01 00:00:01;n;1');
});

test('an empty unload still ends', () => {
  expect(counting(0).send('/m COPYD sched=A')).toEqual(['"Timestamp","TZ","Count (n)"', 'Unload complete.']);
});

test('a fixed-format unload of 24 and 5 records ends each schedule with its count, and the whole with 29', () => {
  const desk = new Desk(FIRMWARE_7);
  desk.send('BEGIN"PAIR"\nRA5S 1CV=1.5\nRB24S 2CV\nLOGON\nEND');
  desk.wait(120);
  const lines = desk.send('/H U').map((line) => parseFixedLine(line));
  expect(lines.every((line) => line?.intact && line.job === 'PAIR' && line.serialNumber === '080043')).toBe(
    true,
  );
  expect(lines[0]).toMatchObject({ type: 'D', subtype: 1, body: 'A,0,1.5' });
  expect(lines.filter((line) => line.subtype !== 1).map((line) => `${line.subtype};${line.body}`)).toEqual([
    '5;24,ABCDEF01',
    '5;5,ABCDEF01',
    '3;29,ABCDEF01',
  ]);
});

test('alarms unload apart from data', () => {
  const lines = counting(4, FIRMWARE_7)
    .send('/H A')
    .map((line) => parseFixedLine(line));
  expect(lines.map(({ type, subtype, body }) => `${type}${subtype};${body}`)).toEqual([
    'A1;B,4,1,"high 2.0"',
    'A5;1,ABCDEF01',
    'A3;1,ABCDEF01',
  ]);
});

test('a free-format unload obeys the switches', () => {
  expect(counting(2, FIRMWARE_7).send('/h/D/T/n/c/u P22=44 UB')).toEqual([
    '01/01/2026,00:00:02.000,20.0',
    'Unload complete.',
  ]);
});

test('equal limits of U select the whole of their last unit', () => {
  const desk = counting(130, FIRMWARE_7);
  expect(desk.send('/H UA[2026/01/01,00:01][2026/01/01,00:01]').at(-1)).toContain(';60,ABCDEF01');
  expect(desk.send('UA(00:02:05,01/01/2026)').at(-1)).toContain(';6,ABCDEF01');
});

test.each([
  ['start=2026-01-01T00:00:03 end=2026-01-01T00:00:05', [3, 4]],
  ['start=-00:00:01', [5, 6]],
  ['start=0:00:06', [6]],
  ['start=T1CV', [6]],
  ['start=-1T end=0:0:2', [1]],
  ['step=2.5', [1, 4]],
])('COPYD %s', (options, counts) => expect(counting(6).counts(options)).toEqual(counts));

test('each reader has its own start=new, which a clock set back does not fool', () => {
  const desk = counting(3);
  expect(desk.counts('start=new id=1')).toEqual([1, 2, 3]);
  desk.send('DT=[2025/06/01,00:00:00]');
  desk.wait(2);
  expect(desk.counts('start=new id=1')).toEqual([4, 5]);
  expect(desk.counts('start=new2 id=1')).toEqual([4, 5]);
  expect(desk.counts('start=new id=1')).toEqual([]);
  expect(desk.counts('start=new id=2')).toEqual(upTo(5));
});

test('an overwritten store unloads only what it still holds', () => {
  const desk = new Desk();
  desk.send('BEGIN\nRA(DATA:3R)1S 1CV=1CV+1\nLOGON\nEND');
  desk.wait(2);
  desk.counts('start=new');
  desk.wait(5);
  expect(desk.counts('start=new')).toEqual([5, 6, 7]);
});

test('deletion takes just what was chosen', () => {
  const desk = counting(6);
  expect(desk.counts('end=0:0:3 delete=y')).toEqual([1, 2]);
  desk.send('DELD sched=A end=0:0:5');
  expect(desk.counts()).toEqual([5, 6]);
  expect(desk.send('LISTD sched=A')[2]).toContain('2026-01-01 00:00:05  2026-01-01 00:00:06');
  desk.send('DELDATA');
  expect(desk.send('COPYD')).toHaveLength(3);
});

test('an unload of several pages survives being saved, and leaves what is logged meanwhile', () => {
  const { logger: first, simulation } = counting(2500);
  let logger = first;
  let text = '';
  logger.submit('COPYD sched=A delete=y');
  for (let step = 0; step < 10; step++) {
    for (const effect of logger.advance(logger.time + 1000).effects) {
      simulation.store.keep(effect);
      if (effect.kind === 'output') text += effect.text;
    }
    logger = Logger.restore(logger.save());
    for (const { id, request } of logger.requests)
      if (request.kind === 'read-records') logger.answer(id, simulation.store.read(request));
  }
  expect([...text.matchAll(/,n,(\d+)/g)].map(([, count]) => Number(count))).toEqual(upTo(2500));
  expect(logger.view().schedules.find(({ id }) => id === 'A').stores.data.count).toBe(
    (logger.time - START) / 1000 - 2500,
  );
});

test('Q abandons an unload and leaves its pointer', () => {
  const desk = counting(3);
  desk.logger.submit('COPYD start=new delete=y');
  desk.logger.advance(desk.logger.time);
  desk.logger.submit('Q');
  desk.logger.advance(desk.logger.time);
  expect(desk.send('29SV')[0]).toMatch(/-99/);
  expect(desk.counts('start=new')).toEqual([1, 2, 3]);
});

test('LISTD has the columns of a unit', () => {
  const desk = new Desk();
  desk.send('BEGIN"CONFIG"\nRA(DATA:249660R)10M 1V\nLOGON\nEND');
  desk.wait(1200);
  expect(desk.send('LISTD')[2]).toBe(
    '*CONFIG   A   Data  Live Y  Y  Y          2    249660  2026-01-01 00:10:00  2026-01-01 00:20:00  B:\\JOBS\\CONFIG\\A\\DATA_A.DBD',
  );
});

test('archives are named by the time, and can be unloaded again', () => {
  const desk = counting(2);
  expect(desk.send('MOVEDATAA')).toEqual([
    'Copying: source: "B:\\JOBS\\TALLY\\A\\DATA_A.DBD" -> dest:"A:\\SN080043\\JOBS\\TALLY\\A\\2026-01-01T00-00-02.DBD"',
    'Done',
  ]);
  expect(desk.send('MOVEDATAA')[0]).toContain('00-00-02_2.DBD');
  expect(desk.counts('src=A:\\SN080043\\JOBS\\TALLY\\A\\2026-01-01T00-00-02.DBD')).toEqual([1, 2]);
  desk.wait(1);
  desk.send('ARCHIVEA DELDATA');
  desk.wait(1);
  expect(desk.counts()).toEqual([4]);
  expect(desk.counts('archive=y')).toEqual([3, 4]);
  expect(
    desk
      .send('LISTD sched=A')
      .slice(2)
      .map((row) => row.slice(14, 24)),
  ).toEqual(['Data  Arc ', 'Data  Live']);
  desk.send('DELD archive=y live=n');
  expect(desk.counts('archive=y')).toEqual([4]);
});

test('with no memory device nothing is moved, and 29SV says why', () => {
  const desk = counting(2);
  expect(desk.refusal('REMOVEMEDIA MOVEDATA')).toMatch(/no memory device/);
  expect(desk.send('29SV')[0]).toMatch(/-16/);
  expect(desk.counts()).toEqual([1, 2]);
});

test('a pushed file is queued, and tried again until it arrives', () => {
  const desk = counting(1);
  const { console } = desk.logger;
  desk.send('H COPYD sched=A dest=ftp://site:hush@files.example.org/?(serial)/');
  const [{ id, destination, bytes }] = claimTransfers(console);
  expect(destination).toMatchObject({
    user: 'site',
    password: 'hush',
    path: '080043/000_20260101T000001.CSV',
  });
  expect(Buffer.from(bytes).toString()).toBe(
    '"Timestamp","TZ","Count (n)"\r\n2026/01/01 00:00:01.000,n,1\r\n',
  );
  expect(claimTransfers(console)).toEqual([]);

  const waits = [1, 2, 3].map(
    () => (settleTransfer(console, id, 'refused'), (nextTransferDue(console) - desk.logger.time) / 1000),
  );
  expect(waits).toEqual([30, 30, 1800]);
  expect(desk.send('SESSION LIST').slice(-2)).toEqual([
    'FTP Data Queue (1/12):',
    '2026/01/01,00:00:01: files.example.org, /080043/000_20260101T000001.CSV, iface:ethernet, prio:normal, retry:3 (2026/01/01,00:30:01)',
  ]);
  desk.wait(1800);
  expect(claimTransfers(console)).toHaveLength(1);
  settleTransfer(console, id);
  expect(nextTransferDue(console)).toBeNull();
});

test('FTP_RETRIES gives a file up', () => {
  const desk = counting(1);
  desk.send('PROFILE UNLOAD FTP_RETRIES=0\nCOPYD dest=mailto:duty@example.org');
  const [{ id, name }] = claimTransfers(desk.logger.console);
  settleTransfer(desk.logger.console, id, 'refused');
  expect(nextTransferDue(desk.logger.console)).toBeNull();
  expect(desk.send('UEVTLOG').at(-1)).toContain(`Gave up sending ${name}: refused`);
});

test('a full queue refuses a thirteenth file, and deletes nothing', () => {
  const desk = counting(2);
  desk.send('COPYD dest=ftp://files.example.org/\n'.repeat(12));
  expect(desk.refusal('COPYD delete=y dest=ftp://files.example.org/')).toMatch(/Queue is full/);
  expect(desk.send('29SV')[0]).toMatch(/-30/);
  expect(desk.counts()).toEqual([1, 2]);
});
