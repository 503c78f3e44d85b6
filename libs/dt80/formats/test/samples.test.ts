import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outstation } from '#testing/cli';
import { needSample } from '#testing/needs';
import { at, read } from './read.js';

async function converted(path: string) {
  const { status, stdout, stderr } = await outstation(['convert', path, '--to', 'jsonl']);
  expect([status, stderr]).toEqual([0, '']);
  const records = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const data = records.filter(({ type }) => type === 'data');
  const cells = data.flatMap(({ values }) => values);
  const count = (quality: string) => cells.filter((cell) => cell.quality === quality).length;
  return { records, data, cells, count, sum: cells.reduce((sum, { value }) => sum + value, 0) };
}

test.for([
  ['forest-unload-1.csv', 1935, 42570, 1306383.0163, 0, 0],
  ['forest-unload-2.csv', 2000, 44000, 1373596.4945, 0, 0],
  ['copyd-capture.txt', 25, 75, 1721.4082, 350, 75],
  ['lysimeter.DBD', 1439, 20146, 26741373.0861, 0, 0],
  ['european-two-schedules.csv', 5, 7, 191, 1, 0],
] as const)(
  '%s gives its known result',
  async ([name, records, values, sum, overRange, notYetSet], context) => {
    const result = await converted(needSample(context, name));
    expect([
      result.data.length,
      result.count('ok'),
      result.count('over-range'),
      result.count('not-yet-set'),
    ]).toEqual([records, values, overRange, notYetSet]);
    expect(Math.abs(result.sum / sum - 1)).toBeLessThan(name.endsWith('csv') ? 1e-10 : 3e-8);
  },
);

test("the DBD file reads as the vendor's reader has it", async (context) => {
  const ours = (await read(readFileSync(needSample(context, 'lysimeter.DBD')))).records;
  const theirs = (await read(readFileSync(needSample(context, 'lysimeter.vendor-export.csv')))).records;
  expect(theirs).toHaveLength(1439);
  expect(ours[0]).toMatchObject({ schedule: 'I', channels: theirs[0].channels });
  const differing = ours.filter(
    ({ time, values }, row) =>
      Math.abs(time - theirs[row].time) > 1 ||
      values.some(
        (value: number, column: number) =>
          Math.abs(value - theirs[row].values[column]) > Math.abs(value) * 6e-7,
      ),
  );
  expect(differing).toEqual([]);
});

test('the European file keeps its degree sign and the separator in its alarm text', async (context) => {
  const { records } = await converted(needSample(context, 'european-two-schedules.csv'));
  expect(records[0].values[0]).toEqual({ name: 'Pond', units: '°C', value: 11.25, quality: 'ok' });
  expect(records.at(-1)).toEqual({
    type: 'alarm',
    time: '2026-03-02T06:10:00.000',
    schedule: 'B',
    number: 2,
    state: 1,
    text: 'stage high; check weir^M^J',
  });
});

test('the respaced file has two Dust channels and day-first dates', async (context) => {
  const { records } = await read(readFileSync(needSample(context, 'respaced-day-first.csv')));
  expect(records.map(({ time }) => time)).toEqual(
    ['2026-02-13T08:30', '2026-02-13T09:00', '2026-02-14T09:00'].map(at),
  );
  expect(records[0].channels.map(({ name, units }: any) => `${name}|${units}`)).toEqual([
    'Dust|µg/m³',
    'Dust|ppb',
    'Humidity|',
    'Status flag|',
  ]);
});

test('the firmware 7 export names its schedules, and its error numbers are no values', async (context) => {
  const { data, cells, count } = await converted(needSample(context, 'firmware7-web-export.csv'));
  expect(data.map(({ schedule }) => schedule)).toEqual(['A', 'A', 'A', 'B']);
  expect([...new Set(cells.map(({ name }) => name))]).toEqual(['Inlet', '2V', 'Rain']);
  expect([count('ok'), count('not-yet-set'), count('over-range')]).toEqual([5, 1, 1]);
});

test('a store listing is refused with its first line', async (context) => {
  expect(await outstation(['convert', needSample(context, 'listd-capture.txt')])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('not a logger file'),
  });
});
