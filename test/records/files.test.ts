import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FileReadingService, IngestService, ReceivedFilesService } from '#fleet/records';
import { outstation } from '#testing/cli';
import { ADMIN_TOKEN } from '#testing/client';
import { needSample } from '#testing/needs';
import { scratchFolder } from '#testing/processes';
import { counting, csv, DAY, MINUTE, serverForFile } from './server.js';

const { current, addDevice, send, upload, deviceWith, channels, bytesOf } =
  serverForFile('2026-11-01T00:00:00Z');

function tally(records: any[]) {
  const data = records.filter(({ type }) => type === 'data');
  const cells = data.flatMap(({ values }) => values);
  const count = (quality: string) => cells.filter((cell) => cell.quality === quality).length;
  return {
    records: data.length,
    values: count('ok'),
    sum: cells.reduce((sum, { value }) => sum + value, 0),
    over: count('over-range'),
    unset: count('not-yet-set'),
    alarms: records.length - data.length,
  };
}

const about = (sum: number, digits = 3) => expect.closeTo(sum, digits);

describe('sample files', () => {
  it.for([
    ['forest-unload-1.csv', 22, { records: 1935, values: 42_570, sum: about(1306383.0163) }],
    ['copyd-capture.txt', 20, { records: 25, values: 75, sum: about(1721.4082), over: 350, unset: 75 }],
    // The sum of the exact 32-bit floats is known, and we keep their shortest decimals.
    ['lysimeter.DBD', 14, { records: 1439, values: 20_146, sum: about(26741373.0861, 0) }],
    ['lysimeter.vendor-export.csv', 14, { records: 1439, values: 20_146, sum: about(26741373, -1) }],
    ['european-two-schedules.csv', 3, { records: 5, values: 7, sum: 191, over: 1, alarms: 1 }],
    ['respaced-day-first.csv', 4, { records: 3, values: 12 }],
    ['firmware7-web-export.csv', 3, { records: 4, values: 5, over: 1, unset: 1 }],
    ['clock-set-back.csv', 1, { records: 6 }],
  ] as const)(
    '%s is stored once, and its CSV export gives the same records',
    async ([name, channelCount, expected], context) => {
      const { admin } = current();
      const file = readFileSync(needSample(context, name));
      const id = await addDevice();
      expect(await upload(id, file)).toMatchObject({ stored: expected.records, duplicates: 0, rejected: 0 });
      expect(await upload(id, file)).toMatchObject({ stored: 0, duplicates: expected.records, alarms: 0 });
      const records = await admin.records(id);
      expect(tally(records)).toMatchObject(expected);
      expect(records.map(({ utc }) => utc)).toEqual(records.map(({ utc }) => utc).sort());
      expect(await channels(id)).toHaveLength(channelCount);

      const exported = await bytesOf(`/devices/${id}/records?format=csv`);
      expect(await upload(id, exported)).toMatchObject({
        stored: 0,
        duplicates: expected.records,
        alarms: 0,
      });
      const asText = (list: any[]) => list.map((record) => JSON.stringify({ ...record, schedule: null }));
      expect(asText(await admin.records(await deviceWith(exported)))).toEqual(asText(records));
    },
  );

  it('of the forest overlap, and show their clock jump', async (context) => {
    const id = await deviceWith(readFileSync(needSample(context, 'forest-unload-1.csv')));
    const second = await upload(id, readFileSync(needSample(context, 'forest-unload-2.csv')));
    expect(second).toMatchObject({ stored: 65, duplicates: 1935 });
    expect(tally(await current().admin.records(id))).toMatchObject({
      records: 2000,
      sum: about(1373596.4945),
    });
    const { jumps } = await current().admin.get(`/devices/${id}/clock-history`);
    expect(jumps.filter(({ from, to }: any) => Date.parse(from) - Date.parse(to) > 2 * DAY)).toHaveLength(1);
  });

  it("of the lysimeter are the same records as DBD and from the vendor's reader", async (context) => {
    const files = ['lysimeter.DBD', 'lysimeter.vendor-export.csv'].map((name) =>
      readFileSync(needSample(context, name)),
    );
    for (const [first, second] of [files, files.toReversed()]) {
      const id = await deviceWith(first);
      expect(await upload(id, second)).toMatchObject({ stored: 0, duplicates: 1439 });
      expect((await current().admin.records(id)).map(({ schedule }) => schedule)).toEqual(
        Array(1439).fill('I'),
      );
    }
  });

  it('with the clock set back are 30 minutes apart in Berlin, and flagged in UTC', async (context) => {
    const file = readFileSync(needSample(context, 'clock-set-back.csv'));
    const berlin = await current().admin.records(await deviceWith(file, 'Europe/Berlin'));
    expect(berlin.map(({ utc, values, conflict }) => [Date.parse(utc), values[0].value, conflict])).toEqual(
      [1.1, 1.2, 1.3, 1.4, 1.5, 1.6].map((value, row) => [
        Date.parse('2026-10-24T23:30Z') + row * 30 * MINUTE,
        value,
        undefined,
      ]),
    );
    const utc = await current().admin.records(await deviceWith(file));
    expect(utc.filter(({ conflict }) => conflict).map(({ values }) => values[0].value)).toEqual([
      1.2, 1.4, 1.3, 1.5,
    ]);
  });

  it('without records are refused', async (context) => {
    const refused = await send(await addDevice(), readFileSync(needSample(context, 'listd-capture.txt')));
    expect(refused.status).toBe(422);
  });
});

describe('an upload', () => {
  it('is kept as it came', async () => {
    const file = Buffer.from(counting(36_000));
    const kept = await upload(await addDevice(), file);
    expect(kept).toMatchObject({
      stored: 36_000,
      bytes: file.length,
      sha256: createHash('sha256').update(file).digest('hex'),
    });
    expect(file.length).toBeGreaterThan(1024 * 1024);
    expect((await bytesOf(`/files/${kept.id}`)).equals(file)).toBe(true);
  });

  it('names a damaged row and stores the rest', async () => {
    const file = csv(
      '"Level"',
      '2026/03/02 06:00:00,n,1',
      '2026/03/02 06:x1:00,n,2',
      '2026/03/02 06:02:00,n,3',
    );
    expect(await upload(await addDevice(), file)).toMatchObject({
      stored: 2,
      rejected: 1,
      rejectedLines: [{ line: 3 }],
    });
  });

  it.each([
    ['', /empty/],
    ['Dear colleague,\nthe pump is mended.\n', /not a logger file/],
    [csv('"Level"', '03/04/2026 06:00:00,n,1'), /day/i],
  ])('that cannot be read gets the cause, and leaves nothing: %j', async (file, cause) => {
    const id = await addDevice();
    expect(await send(id, file)).toMatchObject({
      status: 422,
      body: { detail: expect.stringMatching(cause) },
    });
    expect(await current().admin.get(`/devices/${id}/files`)).toEqual({ items: [], total: 0 });
    expect(await current().admin.get(`/devices/${id}`)).toMatchObject({ state: 'waiting' });
  });
});

describe('a collected file', () => {
  async function keep(id: string, bytes: any, more = {}) {
    const device = await current().database.prisma.device.findUniqueOrThrow({ where: { id } });
    return current()
      .service(ReceivedFilesService)
      .keep({ device, name: 'weir.csv', origin: 'drop', ...more }, bytes);
  }

  it('is set aside and shown until it is read with the right date order', async () => {
    const { admin, service, settle } = current();
    const id = await addDevice();
    const file = await keep(id, [Buffer.from(csv('"Level"', '03/04/2026 06:00:00,n,1'))]);
    await service(FileReadingService).readLater(file.id);
    await settle();
    expect((await admin.get(`/devices/${id}`)).conditions[0].message).toMatch(/^weir.csv was set aside/);
    expect(await admin.post(`/files/${file.id}/reading`, { dateOrder: 'day-first' })).toMatchObject({
      state: 'read',
      stored: 1,
    });
    expect(await admin.records(id)).toMatchObject([{ time: '2026-04-03T06:00:00.000' }]);
    expect((await admin.get(`/devices/${id}`)).conditions).toEqual([]);
  });

  it('gives up its last row only once it has stopped growing', async () => {
    const file = await keep(await addDevice(), [Buffer.from(counting(30).slice(0, -3))], { growing: true });
    expect(await current().service(FileReadingService).read(file.id)).toMatchObject({
      stored: 29,
      rejected: 0,
    });
  });

  it('is not kept when its transfer breaks', async () => {
    const id = await addDevice();
    function* breaking() {
      yield Buffer.alloc(1_500_000);
      throw new Error('connection lost');
    }
    await expect(keep(id, breaking())).rejects.toThrow('connection lost');
    expect(await current().database.prisma.receivedFile.count({ where: { deviceId: id } })).toBe(0);
  });

  it('is finished by a worker when its reader fails half way', async () => {
    const { admin, service, advance } = current();
    const id = await addDevice();
    let portions = 0;
    service(IngestService).observe({
      async stored(_, [{ device }]) {
        if (device.id === id && ++portions === 2) throw new Error('the reader died');
      },
    });
    const file = await keep(id, [Buffer.from(counting(20_000))]);
    await expect(service(FileReadingService).read(file.id)).rejects.toThrow('the reader died');
    const listed = async () => (await admin.get(`/devices/${id}/files`)).items[0];
    expect(await listed()).toMatchObject({
      state: 'reading',
      stored: expect.toSatisfy((stored) => stored > 0),
    });
    await advance(2 * MINUTE);
    expect(await listed()).toMatchObject({ state: 'read', stored: 20_000, duplicates: 0 });
    expect(tally(await admin.records(id))).toMatchObject({ records: 20_000, sum: (20_000 * 19_999) / 2 });
  });
});

describe('outstation import', () => {
  it('sends a folder in the order of its names, and goes on past a bad file', async () => {
    const { admin, url } = current();
    const { id } = await admin.addDevice({ name: 'Old archive' });
    const folder = scratchFolder();
    mkdirSync(join(folder, 'later'));
    writeFileSync(join(folder, 'day-2.csv'), counting(3));
    writeFileSync(join(folder, 'day-10.csv'), counting(5));
    writeFileSync(join(folder, 'diary.txt'), 'Rain all day\n');
    writeFileSync(join(folder, 'later', 'day-11.csv'), counting(6));
    const run = (token: string) =>
      outstation(['import', folder, '--device', 'old archive', '--url', url], { OUTSTATION_TOKEN: token });

    const { status, stdout, stderr } = await run(ADMIN_TOKEN);
    expect(stdout.replaceAll(`${folder}/`, '').trim().split('\n')).toEqual([
      'day-2.csv: 3 stored, 0 duplicates, 0 rejected',
      'day-10.csv: 2 stored, 3 duplicates, 0 rejected',
      'later/day-11.csv: 1 stored, 5 duplicates, 0 rejected',
      'In all: 6 stored, 8 duplicates, 0 rejected',
    ]);
    expect(stderr).toMatch(/diary.txt: This is not a logger file/);
    expect(status).toBe(1);
    expect(await admin.records(id)).toHaveLength(6);
    expect(await run('not-a-token')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/valid API token/),
    });
  });
});

it('headings in capitals find the same channels, and a change of units does not', async () => {
  const row = '2026/03/02 06:00:00.000,n,8.25,40';
  const id = await deviceWith(csv('"Pond (degC)","Load (mW)"', row));
  expect(await upload(id, csv('"POND (DEGC)","LOAD (MW)"', row))).toMatchObject({ stored: 0, duplicates: 1 });
  expect(await channels(id)).toHaveLength(2);
  await upload(id, csv('"Pond (degC)","Load (MW)"', row));
  expect(await channels(id)).toHaveLength(3);
});

it("reads a file in its device's code page, as `convert` does when told", async () => {
  const id = await addDevice();
  // "Уровень" in Windows-1251.
  const file = Buffer.from(csv('"Óðîâåíü (m)"', '2026/03/02 06:00:00,n,1.5'), 'latin1');
  expect(await current().admin.patch(`/devices/${id}`, { codePage: 'windows-1251' })).toMatchObject({
    codePage: 'windows-1251',
  });
  await upload(id, file);
  expect(await channels(id)).toMatchObject([{ name: 'Уровень', units: 'm' }]);

  const path = join(scratchFolder(), 'level.csv');
  writeFileSync(path, file);
  expect((await outstation(['convert', path, '--code-page', 'cp1251'])).stdout).toContain('Уровень');
  expect((await outstation(['convert', path, '--code-page', 'elvish'])).status).toBe(2);
});

it.each(['to=0000-01-01T00:00', 'from=9999-12-31T23:59:59-12:00'])(
  'finds no record at %s, beyond the calendar',
  async (range) => {
    expect(await current().admin.get(`/devices/${await deviceWith(counting(3))}/records?${range}`)).toBe('');
  },
);
