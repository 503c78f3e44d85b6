import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { missing } from '#testing/needs';
import { scratchFolder } from '#testing/processes';
import { counting, csv, DAY, serverForFile } from './server.js';

const { current, upload, deviceWith, channels, bytesOf } = serverForFile('2026-03-10T00:00:00Z');

const WEIR = csv(
  '"Level (m)","=Note","Rain (mm)","B.ALnum","B.ALstate","B.ALtext"',
  '2026/03/02 23:50:00,n,1.5,"=1+1"',
  '2026/03/03 00:00:00,n,-2.5,"<gate & ""weir"">"',
  '2026/03/03 00:10:00,n,OverRange,"shut"',
  '2026/03/03 00:20:00,n,999.8,"shut"',
  '2026/03/03 00:00:00,n,,,4',
  '2026/03/03 00:10:00,n,,,,2,1,"@high"',
);

const seriesOf = async (channel: { id: string }, query = '') =>
  (await current().admin.get(`/series?channelIds=${channel.id}&${query}`)).items[0];

describe('export', () => {
  const lines = async (id: string, query: string) =>
    (await current().admin.get(`/devices/${id}/records?${query}`)).trim().split(/\r?\n/);

  it('makes one table in which text cannot act as a formula', async () => {
    expect(await lines(await deviceWith(WEIR, 'Europe/Berlin'), 'format=table')).toEqual([
      `"Time (UTC)","Time (Europe/Berlin)","Level (m)","'=Note","Rain (mm)","Alarm number","Alarm state","Alarm text"`,
      `2026-03-02 22:50:00.000,2026-03-02 23:50:00.000,1.5,"'=1+1",,,,`,
      `2026-03-02 23:00:00.000,2026-03-03 00:00:00.000,-2.5,"<gate & ""weir"">",4,,,`,
      `2026-03-02 23:10:00.000,2026-03-03 00:10:00.000,"OverRange","shut",,2,1,"'@high"`,
      `2026-03-02 23:20:00.000,2026-03-03 00:20:00.000,999.8,"shut",,,,`,
    ]);
  });

  it("takes a range in UTC, with an offset, or in the device's zone", async () => {
    const id = await deviceWith(WEIR, 'Europe/Berlin');
    for (const from of ['2026-03-02T23:00:00Z', '2026-03-03T01:00:00+02:00', '2026-03-03'])
      expect(await lines(id, `format=jsonl&from=${from}&to=2026-03-03T00:10`)).toHaveLength(4);
    for (const range of ['from=2026-02-30', 'from=yesterday', 'from=2026-03-04&to=2026-03-03'])
      expect((await current().admin.send('GET', `/devices/${id}/records?${range}`)).status).toBe(400);
  });

  it("sums up by the zone's days, for chosen channels and without faults", async () => {
    const id = await deviceWith(WEIR, 'Europe/Berlin');
    const [level] = await channels(id);
    expect((await lines(id, `format=table&every=day&channelIds=${level.id}`)).slice(1)).toEqual([
      '2026-03-01 23:00:00.000,2026-03-02 00:00:00.000,1.5,1.5,1.5,1',
      '2026-03-02 23:00:00.000,2026-03-03 00:00:00.000,-2.5,498.65,999.8,2',
    ]);
    expect(JSON.parse((await lines(id, 'format=jsonl&every=month'))[0])).toMatchObject({
      utc: '2026-02-28T23:00:00.000Z',
      values: [
        { name: 'Level', count: 3 },
        { name: 'Rain', mean: 4 },
      ],
    });
  });

  it('writes a workbook that another program reads', async (context) => {
    const path = join(scratchFolder(), 'weir.xlsx');
    writeFileSync(path, await bytesOf(`/devices/${await deviceWith(WEIR)}/records?format=xlsx`));
    const python = (script: string) =>
      String(execFileSync('/usr/bin/python3', ['-c', script, path], { stdio: 'pipe' }));
    try {
      python('import openpyxl');
    } catch {
      missing(context, 'python3-openpyxl');
    }
    const cells = python(`import json, sys, openpyxl
print(json.dumps([[[c.data_type, c.value] for c in row[1:5]] for row in openpyxl.load_workbook(sys.argv[1]).active], default=str))`);
    expect(JSON.parse(cells).slice(1, 3)).toEqual([
      [
        ['d', '2026-03-02 23:50:00'],
        ['n', 1.5],
        ['s', '=1+1'],
        ['n', null],
      ],
      [
        ['d', '2026-03-03 00:00:00'],
        ['n', -2.5],
        ['s', '<gate & "weir">'],
        ['n', 4],
      ],
    ]);
  });

  it('pages the table without losing records that share a time', async () => {
    const id = await deviceWith(WEIR);
    const seen = [];
    for (let page = { items: [] as any[], more: true }; page.more; seen.push(...page.items))
      page = await current().admin.get(
        `/devices/${id}/record-table?limit=1&before=${seen.at(-1)?.cursor ?? ''}`,
      );
    expect(seen.map(({ time }) => time.slice(11, 16))).toEqual([
      '00:20',
      '00:10',
      '00:10',
      '00:00',
      '00:00',
      '23:50',
    ]);
  });
});

describe('a channel', () => {
  it('counts a fault number as an error everywhere, until that is taken back', async () => {
    const { admin, database } = current();
    const id = await deviceWith(WEIR);
    const [level] = await channels(id);
    const changed = await admin.patch(`/channels/${level.id}`, {
      displayName: 'Stage',
      faultNumbers: [999.8],
    });
    expect(changed).toMatchObject({ label: 'Stage', latest: { value: null, quality: 'error' } });
    expect((await admin.records(id)).at(-1).values[0]).toMatchObject({ value: null, quality: 'error' });
    const view = 'SELECT channel, value, quality FROM records.readings WHERE channel_id = $1 ORDER BY time';
    expect((await database.sql.query({ text: view, values: [level.id], rowMode: 'array' })).rows).toEqual([
      ['Stage', 1.5, 'ok'],
      ['Stage', -2.5, 'ok'],
      ['Stage', null, 'over-range'],
      ['Stage', null, 'error'],
    ]);
    expect(await upload(id, WEIR)).toMatchObject({ stored: 0 });
    expect(await admin.patch(`/channels/${level.id}`, { faultNumbers: [] })).toMatchObject({
      latest: { value: 999.8 },
    });
  });

  it('keeps its history when the columns move, and when it is renamed and merged', async () => {
    const { admin } = current();
    const id = await deviceWith(csv('"Temp (degC)","Flow"', '2026/03/02 06:00:00,n,10,1'));
    await upload(id, csv('"Flow","Water (degC)"', '2026/03/02 07:00:00,n,2,20'));
    const [temp, flow, water] = await channels(id);
    expect((await seriesOf(flow)).mean).toEqual([1, 2]);
    expect((await admin.get(`/devices/${id}/marks`)).items).toMatchObject([
      { text: 'Channels changed: added Water; dropped Temp' },
    ]);

    await admin.put(`/channels/${temp.id}/merge`, { intoChannelId: water.id });
    expect((await seriesOf(water)).mean).toEqual([10, 20]);
    expect(await channels(id)).toMatchObject([
      { name: 'Flow' },
      { name: 'Water', merged: [{ name: 'Temp' }] },
    ]);
    expect((await admin.send('PUT', `/channels/${water.id}/merge`, { intoChannelId: temp.id })).status).toBe(
      400,
    );
    await admin.delete(`/channels/${temp.id}/merge`);
    expect((await seriesOf(water)).mean).toEqual([20]);
  });
});

describe('a shift', () => {
  const SET_BACK = csv(
    '"Count"',
    ...['06:00', '06:10', '06:20', '06:10', '06:20', '06:30'].map(
      (clock, row) => `2026/03/02 ${clock}:00,n,${row}`,
    ),
  );

  it('moves the records on one side of a jump, survives a new import, and can be undone', async () => {
    const { admin } = current();
    const id = await deviceWith(SET_BACK);
    const before = await admin.records(id);
    const { jumps } = await admin.get(`/devices/${id}/clock-history`);
    expect(jumps).toMatchObject([{ from: '2026-03-02T06:20:00.000', to: '2026-03-02T06:10:00.000' }]);
    const jump = { recordMarkId: jumps[0].id, side: 'after' };
    const shift = await admin.post(`/devices/${id}/shifts`, {
      from: '2026-03-02',
      to: '2026-03-03',
      seconds: 1200,
      jump,
    });

    expect(await upload(id, `${SET_BACK}2026/03/02 06:40:00,n,6\r\n`)).toMatchObject({
      stored: 1,
      duplicates: 6,
    });
    expect(
      (await admin.records(id)).map(({ utc, values }) => `${utc.slice(11, 16)} ${values[0].value}`),
    ).toEqual(['06:00 0', '06:10 1', '06:20 2', '06:30 3', '06:40 4', '06:50 5', '07:00 6']);
    expect((await channels(id))[0].latest).toMatchObject({ time: '2026-03-02T07:00:00.000Z', value: 6 });

    await admin.delete(`/devices/${id}/shifts/${shift.id}`);
    expect((await admin.records(id)).slice(0, 6)).toEqual(before);
  });

  it('brings records home from 1989, with their rollups', async () => {
    const id = await deviceWith(counting(1200, '1989-01-01T00:00Z'));
    const seconds = (Date.parse('2026-03-02') - Date.parse('1989-01-01')) / 1000;
    await current().admin.post(`/devices/${id}/shifts`, { from: '1989-01-01', to: '1990-01-01', seconds });
    const series = await seriesOf((await channels(id))[0], 'points=10');
    expect(series).toMatchObject({ first: '2026-03-02T00:00:00.000Z', bucketMs: 7_200_000 });
    expect(series.mean).toEqual(Array.from({ length: 10 }, (_, bucket) => 120 * bucket + 59.5));
  });
});

describe('deleting', () => {
  const storedRows = async () => {
    const tables = ['record', 'rollup', 'layout', 'head'].map(
      (table) => `(SELECT count(*) FROM records.${table})`,
    );
    return (await current().database.sql.query({ text: `SELECT ${tables.join()}`, rowMode: 'array' })).rows;
  };

  it('a range leaves the rest, and the latest value follows', async () => {
    const id = await deviceWith(counting(100));
    expect(
      await current().admin.delete(`/devices/${id}/records?from=2026-03-02T01:00&to=2026-03-03`),
    ).toEqual({ removed: 40 });
    expect((await channels(id))[0].latest.value).toBe(59);
    expect(await upload(id, counting(100))).toMatchObject({ stored: 40 });
  });

  it('a device leaves nothing of its data', async () => {
    const before = await storedRows();
    await current().admin.delete(`/devices/${await deviceWith(counting(200))}`);
    await current().settle();
    expect(await storedRows()).toEqual(before);
  });

  it('by age is off until an organisation asks, and touches no other', async () => {
    const { admin, advance } = current();
    const neighbour = await admin.addOrganisation();
    const ours = await deviceWith(counting(2880));
    const { id: theirs } = await neighbour.addDevice();
    await neighbour.post(`/devices/${theirs}/files?name=count.csv`, Buffer.from(counting(2880)));
    await advance(DAY);
    expect(await admin.get('/retention')).toEqual({ recordDays: null, fileDays: null });

    await neighbour.put('/retention', { recordDays: 9, fileDays: 1 });
    await advance(DAY);
    expect(await admin.records(ours)).toHaveLength(2880);
    expect(await neighbour.records(theirs)).toHaveLength(1440);
    expect((await neighbour.get(`/devices/${theirs}/files`)).total).toBe(0);
    const [count] = (await neighbour.get(`/devices/${theirs}/channels`)).items;
    const [series] = (
      await neighbour.get(`/series?channelIds=${count.id}&from=2026-03-01T00:00:00Z&points=10`)
    ).items;
    expect(Math.min(...series.min)).toBe(1440);
  });
});
