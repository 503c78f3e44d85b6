import { expect, test } from 'vitest';
import { crc16, formatFixedLine, parseFixedLine } from '#dt80/formats';
import { at, read } from './read.js';

const header = {
  type: 'D',
  serialNumber: '43',
  job: 'MANGO',
  time: at('2026-01-23T03:04:20.125'),
  subtype: 1,
};

test('the checksum is CRC-16/ARC, and agrees with a record from a unit', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0xbb3d);
  const line =
    'J,089404,2012/05/14,11:07:07,0.473876,2;"  MARTINA","  ADAM5024","  CONFIG","  JOB1";0085;A22C';
  expect(parseFixedLine(line)).toMatchObject({
    type: 'J',
    job: null,
    time: at('2012-05-14T11:07:07.473'),
    intact: true,
  });
  expect(parseFixedLine(line.replace('JOB1', 'JOB2'))?.intact).toBe(false);
});

test('a data record that fails its check is rejected, and an alarm is kept with a warning', async () => {
  const data = formatFixedLine(header, 'A,0,21.5,99999.9,"a;b,c"');
  const alarm = formatFixedLine({ ...header, type: 'A' }, 'B,9,1,"high, 27^M^J"');
  const end = formatFixedLine({ ...header, subtype: 5 }, '9,ABCDEF01');
  const { records, problems } = await read(
    [
      'DT80> U',
      data,
      data.replace('21.5', '27.5'),
      alarm.replace('27', '28'),
      data.slice(0, 50),
      end,
      '',
    ].join('\r\n'),
  );
  expect(records).toMatchObject([
    {
      schedule: 'A',
      time: header.time,
      channels: [{ name: 'A#1' }, { name: 'A#2' }, { name: 'A#3' }],
      values: [21.5, { quality: 'over-range' }, 'a;b,c'],
    },
    { type: 'alarm', number: 9, text: 'high, 28^M^J' },
  ]);
  expect(problems.map(({ line, rejected }) => [line, rejected])).toEqual([
    [3, true],
    [4, false],
    [5, true],
    [6, false],
  ]);
});

test('a free-format capture keeps how coarsely it was printed', async () => {
  const scan = (time: string, level: string) =>
    `Date 22/05/2026\r\nTime ${time}\r\nTank 2 ${level} m (Ave)\r\n1CV OverRange\r\n\r\n`;
  const { records } = await read(
    `DT80> /D/T\r\n${scan('17:40:50.748', '3.25')}${scan('17:40:55.001', '3.50')}DT80> H\r\n`,
  );
  expect(records).toMatchObject([
    {
      time: at('2026-05-22T17:40:50.748'),
      channels: [{ name: 'Tank 2', units: 'm (Ave)', decimals: 2 }, { name: '1CV' }],
      values: [3.25, { quality: 'over-range' }],
    },
    { values: [3.5, { quality: 'over-range' }] },
  ]);
});
