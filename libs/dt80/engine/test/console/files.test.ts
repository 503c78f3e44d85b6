import { expect, test } from 'vitest';
import { LoggerFiles } from '#dt80/engine';
import { LIMITS } from '#dt80/language';
import { counting, Desk } from './desk.js';

const names = (files: LoggerFiles, path: string) => files.list(path)?.map(({ name }) => name);

test('the drive shows jobs, stores, logs and the profile', () => {
  const desk = counting(1);
  const files = new LoggerFiles(desk.logger.console);
  expect(names(files, '/')).toEqual(['A:', 'B:']);
  expect(names(files, '/B:')).toEqual(['EVENTS', 'INI', 'JOBS']);
  expect(names(files, '\\b:\\jobs\\tally\\')).toEqual(['A', 'B', 'PROGRAM.DXC']);
  expect(names(files, '/B:/NOWHERE')).toBeUndefined();
  expect(desk.send('DIRTREE "JOBS"')).toEqual(
    expect.arrayContaining(['Volume in drive B has no label.', expect.stringMatching(/ DATA_B\.DBD$/)]),
  );
});

test('files are copied, typed and deleted', () => {
  const desk = new Desk();
  expect(desk.send('LOG"gate open"\nCOPY "EVENTS\\EVENT.LOG" "A:\\kept\\day.log"')).toEqual(['Done']);
  expect(desk.send('TYPE "A:\\KEPT\\DAY.LOG"')).toEqual(['2026/01/01,00:00:00.000,"gate open"']);
  expect(desk.refusal('DEL "A:\\KEPT\\*.LOG"')).toMatch(/wildcards/);
  desk.send('DELTREE "A:\\KEPT"');
  expect(desk.refusal('TYPE "A:\\KEPT\\DAY.LOG"')).toMatch(/^E109 there is no file/);
});

test('a path cannot climb out of its drive', () => {
  const desk = new Desk();
  desk.send('COPY "INI\\USER.INI" "../../UP.TXT"');
  expect(names(new LoggerFiles(desk.logger.console), 'B:')).toContain('UP.TXT');
  expect(desk.refusal('DIR "C:\\"')).toMatch(/on A: or B:/);
});

test('a live store reads as a DBD file, the same as its copy', async () => {
  const desk = counting(3);
  const files = new LoggerFiles(desk.logger.console);
  const read = async (path: string) =>
    Buffer.from(await files.read(path, (request) => desk.simulation.store.read(request)));
  desk.send('COPY "B:\\JOBS\\TALLY\\A\\DATA_A.DBD" "A:"');
  const live = await read('/B:/JOBS/TALLY/A/DATA_A.DBD');
  expect(await read('/A:/DATA_A.DBD')).toEqual(live);

  const data = live.indexOf('DATA');
  const recordSize = 20;
  expect(live.toString('latin1', 0, 4)).toBe('DTDT');
  expect(live.readUInt32BE(data + 4)).toBe(3 * recordSize);
  expect(live.readFloatBE(data + 8 + 3 * recordSize - 4)).toBe(3);
});

test('uploads keep their bytes, within the limit, and cannot replace what the logger writes', async () => {
  const desk = counting(0);
  const files = new LoggerFiles(desk.logger.console);
  const bytes = Uint8Array.from({ length: 256 }, (_, index) => index);
  files.makeFolder('/B:/IN');
  files.write('/B:/IN/a.tmp', bytes);
  files.rename('/B:/IN/a.tmp', '/B:/IN/a.bin');
  expect(await files.read('/B:/IN/A.BIN', () => ({ kind: 'failed', cause: 'unused' }))).toEqual(bytes);
  expect(() => files.removeFolder('/B:/IN')).toThrow(/not an empty folder/);
  expect(() => files.write('/B:/IN/big', new Uint8Array(LIMITS.fileBytes))).toThrow(/disk full/);
  expect(() => files.write('/B:/JOBS/TALLY/A/DATA_A.DBD', bytes)).toThrow(/only the logger/);
  expect(names(files, '/B:/IN')).toEqual(['A.BIN']);
});

test('an uploaded program can be run', () => {
  const desk = new Desk();
  new LoggerFiles(desk.logger.console).write(
    '/B:/JOBS/SENT/PROGRAM.DXC',
    Buffer.from('BEGIN"SENT"\r\nRA1M 1V\r\nEND\r\n'),
  );
  desk.send('RUNJOB"SENT"');
  expect(desk.send('DIRJOBS')).toEqual(['* SENT']);
});
