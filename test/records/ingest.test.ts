import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { NOT_YET_SET, OVER_RANGE } from '#dt80/formats';
import { ChannelsService, IngestService, RecordsService, SourceOrder } from '#fleet/records';
import { startTestServer, type TestServer } from '#testing/server';

const MINUTE = 60_000;
const START = Date.parse('2026-03-02T06:00:00Z');

let server: TestServer;
const observed: any[] = [];
beforeAll(async () => {
  server = await startTestServer({ frozenAt: '2026-11-01T00:00:00Z' });
  server.service(IngestService).observe({ stored: async (_, news) => void observed.push(...news) });
});
afterAll(() => server.stop());

const labels = (...names: string[]) => names.map((name) => ({ name, units: 'm', occurrence: 0 }));
const data = (
  time: number,
  values: any[],
  channels: any[] = labels('Level', 'Flow'),
  schedule: any = 'A',
) => ({
  type: 'data' as const,
  time,
  schedule,
  channels,
  values,
});
const addDevice = async (timeZone = 'UTC') => (await server.admin.addDevice({ timeZone })).id as string;

async function ingest(deviceId: string, records: any[], more: object = {}) {
  const [result] = await server.database.transaction((tx) =>
    server.service(IngestService).ingest(tx, [{ deviceId, route: 'file', records, ...more }]),
  );
  return result;
}

const stored = async (deviceId: string, filter = {}) =>
  (await server.service(RecordsService).page({ deviceId, ...filter }, { limit: 10_000 })).records as any[];

async function samples(deviceId: string, column = 0) {
  const channels = await server.service(ChannelsService).ofDevices([deviceId]);
  return server.service(RecordsService).samples(channels[column].id, {});
}

describe('the same record', () => {
  it('keeps digits, faults, text and empty cells, at times far from now', async () => {
    const id = await addDevice();
    const channels = labels('a', 'b', 'c', 'd', 'e');
    const records = ['1989-01-01', '2026-01-01', '2100-01-01'].map((day) =>
      data(Date.parse(day) + 7, [83.417064, OVER_RANGE, 'door "open"', null, NOT_YET_SET], channels),
    );
    await ingest(id, records);
    expect(await stored(id)).toEqual(records);
    const states = await server.service(ChannelsService).ofDevices([id]);
    expect(states.map(({ latest }) => latest?.reading ?? null)).toEqual(records[1].values);
    expect(states[0].latest?.time).toBe(records[1].time);
  });

  it.each([
    ['without its schedule', data(START, [2956.308, 1], undefined, null)],
    ['with its columns in another order', data(START, [1, 2956.308], labels('Flow', 'Level'))],
    ['with numbers for names', data(START, [2956.308, 1], labels('A#1', 'A#2'))],
    ['with its time rounded up', data(START + 1, [2956.308, 1])],
    ['as a 32-bit float', data(START, [Math.fround(2956.308), 1])],
    ['with eight digits', data(START, [2956.3083, 1])],
    ['rounded to one place', data(START, [2956.3], [{ ...labels('Level')[0], decimals: 1 }])],
  ])('is stored once when it also comes %s, in either order', async (_, twin) => {
    const record = data(START, [2956.308, 1]);
    for (const [one, other] of [
      [record, twin],
      [twin, record],
    ]) {
      const id = await addDevice();
      await ingest(id, [one]);
      expect(await ingest(id, [other])).toMatchObject({ stored: 0, duplicates: 1 });
      expect(await stored(id)).toMatchObject([{ schedule: 'A', values: { length: 2 } }]);
      const [{ channels, values }] = await stored(id);
      expect(values[channels.findIndex(({ name }: any) => name === 'Level')]).toBeCloseTo(2956.308, 3);
    }
  });

  it.each([
    ['another seventh digit', data(START, [2956.309, 1])],
    ['another schedule', data(START, [2956.308, 1], undefined, 'B')],
    ['a time 2 ms later', data(START + 2, [2956.308, 1])],
    ['a fault in place of a number', data(START, [OVER_RANGE, 1])],
  ])('is not one with %s', async (_, other) => {
    const id = await addDevice();
    await ingest(id, [data(START, [2956.308, 1])]);
    expect(await ingest(id, [other])).toMatchObject({ stored: 1, duplicates: 0 });
  });

  it('is not its neighbour a millisecond later in the same source', async () => {
    const id = await addDevice();
    const records = [0, 1, 2, 3].map((step) => data(START + step, [1, 1]));
    const order = new SourceOrder();
    await ingest(id, records.slice(0, 2), { order });
    await ingest(id, records.slice(2), { order });
    expect(await ingest(id, records)).toMatchObject({ stored: 0, duplicates: 4 });
    expect(await stored(id)).toHaveLength(4);
  });

  it('is reported once when it is an alarm that comes live and then from the store', async () => {
    const id = await addDevice();
    const alarm = { type: 'alarm', time: START, schedule: 'B', number: 2, state: 1 };
    await ingest(id, [{ ...alarm, text: 'stage high\r\n' }], { route: 'live' });
    await ingest(id, [{ ...alarm, text: 'stage hi' }]);
    expect(observed.filter(({ device }) => device.id === id).flatMap(({ alarms }) => alarms)).toHaveLength(1);
    const { items } = await server.admin.get(`/devices/${id}/marks`);
    expect(items).toEqual([{ kind: 'alarm', time: '2026-03-02T06:00:00.000Z', text: 'Alarm 2: stage high' }]);
  });
});

describe('transactions', () => {
  it('store each record once when several take the same devices in different orders', async () => {
    const ids = [await addDevice(), await addDevice(), await addDevice()];
    const records = Array.from({ length: 50 }, (_, step) => data(START + step * MINUTE, [step, 0]));
    const results = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((turn) =>
        server.database.transaction((tx) =>
          server.service(IngestService).ingest(
            tx,
            (turn % 2 ? ids : ids.toReversed()).map((deviceId) => ({ deviceId, route: 'unload', records })),
          ),
        ),
      ),
    );
    expect(results.flat().reduce((sum, result) => sum + result.stored, 0)).toBe(150);
  });

  it('leave nothing behind in the caches when they are rolled back', async () => {
    const id = await addDevice();
    const records = [data(START, [1, 2])];
    const failing = server.database.transaction(async (tx) => {
      await server.service(IngestService).ingest(tx, [{ deviceId: id, route: 'live', records }]);
      throw new Error('fenced');
    });
    await expect(failing).rejects.toThrow('fenced');
    expect(await ingest(id, records)).toMatchObject({ stored: 1 });
    expect(await server.database.prisma.channel.count({ where: { deviceId: id } })).toBe(2);
  });
});

describe('summer time in Berlin', () => {
  const clocks = ['01:00', '01:30', '02:00', '02:30', '02:00', '02:30', '03:00', '03:30'];
  const instants = clocks.map((_, step) => Date.parse('2026-10-24T23:00:00Z') + step * 30 * MINUTE);
  const night = (valueAt: (step: number) => number) =>
    clocks.map((clock, step) => data(Date.parse(`2026-10-25T${clock}Z`), [valueAt(step), 0]));

  describe.each([
    ['changing', night((step) => step)],
    ['steady', night(() => 5)],
  ])('with a %s reading', (_, records) => {
    it.each([1, 2, 3, 4, 5, 6])('gives the same instants when the file is cut after row %i', async (cut) => {
      const id = await addDevice('Europe/Berlin');
      await ingest(id, records.slice(0, cut));
      await ingest(id, records.slice(cut));
      expect((await samples(id)).map(({ time }) => time)).toEqual(instants);
      for (const again of [records, records.slice(cut), records.slice(0, cut), records.slice(cut, cut + 1)])
        expect(await ingest(id, again)).toMatchObject({ stored: 0 });
    });

    it('gives the same instants live, and shows no clock jump', async () => {
      const id = await addDevice('Europe/Berlin');
      for (const record of records) await ingest(id, [record], { route: 'live' });
      expect((await samples(id)).map(({ time }) => time)).toEqual(instants);
      expect(await ingest(id, records)).toMatchObject({ stored: 0 });
      expect((await server.admin.get(`/devices/${id}/marks`)).items).toEqual([]);
    });
  });

  it('derives the instants again when the zone is corrected', async () => {
    const id = await addDevice();
    await ingest(
      id,
      night((step) => step),
    );
    await server.admin.patch(`/devices/${id}`, { timeZone: 'Europe/Berlin' });
    expect(await samples(id)).toEqual(instants.map((time, reading) => ({ time, reading })));
    expect(
      await ingest(
        id,
        night((step) => step),
      ),
    ).toMatchObject({ stored: 0 });
  });

  it('keeps the records of the skipped hour', async () => {
    const id = await addDevice('Europe/Berlin');
    const records = ['01:30', '02:30', '03:30'].map((clock) =>
      data(Date.parse(`2026-03-29T${clock}Z`), [1, 1]),
    );
    expect(await ingest(id, records)).toMatchObject({ stored: 3 });
    expect(await ingest(id, records)).toMatchObject({ stored: 0 });
  });
});

describe('readers', () => {
  it('page through one schedule, and count records without a schedule by their channels', async () => {
    const id = await addDevice();
    const both = labels('Level', 'Rain');
    await ingest(id, [data(START, [1], labels('Level')), data(START, [7], labels('Rain'), 'B')]);
    await ingest(id, [data(START + 10, [2, null], both, null), data(START + 20, [null, 8], both, null)]);
    const records = server.service(RecordsService);
    const filter = { deviceId: id, schedule: 'A' };
    const first = await records.page(filter, { limit: 1 });
    const second = await records.page(filter, { limit: 5, after: first.next });
    expect([...first.records, ...second.records].map(({ time }) => time - START)).toEqual([0, 10]);
    expect(second.next).toBeNull();
    expect(await records.times({ deviceId: id, schedule: 'B' }, { limit: 5 })).toMatchObject([
      { loggerTime: START },
      { loggerTime: START + 20 },
    ]);
    expect(await records.count({ deviceId: id })).toBe(4);
  });

  it('keep a spike and show a gap at every zoom, and leave out fault numbers', async () => {
    const id = await addDevice();
    const steps = Array.from({ length: 6000 }, (_, step) => step).filter(
      (step) => step < 2000 || step > 3500,
    );
    const records = steps.map((step) => data(START + step * MINUTE, [step === 5990 ? 999.8 : 1, 0]));
    await ingest(id, records.slice(0, 1000));
    await ingest(id, records.slice(1000));
    const [level] = (await server.admin.get(`/devices/${id}/channels`)).items;
    const read = async (points: number) =>
      (await server.admin.get(`/series?channelIds=${level.id}&points=${points}`)).items[0];
    for (const [points, bucketMs] of [
      [50, 120 * MINUTE],
      [500, 719_880],
      [5000, 0],
    ]) {
      const series = await read(points);
      expect(series).toMatchObject({ bucketMs, first: '2026-03-02T06:00:00.000Z' });
      expect(Math.max(...series.max)).toBe(999.8);
      expect(series.mean.filter((mean: unknown) => mean === null)).toHaveLength(1);
    }
    await server.admin.patch(`/channels/${level.id}`, { faultNumbers: [999.8] });
    for (const points of [50, 500, 5000]) expect(Math.max(...(await read(points)).max)).toBe(1);
  });

  it('hear of new records over the socket', async () => {
    const id = await addDevice();
    const socket = await server.admin.socket();
    await socket.emitWithAck('join', { room: 'device', id });
    const heard = new Promise((resolve) => socket.once('records', resolve));
    await ingest(id, [data(START, [1.5, OVER_RANGE])]);
    expect(await heard).toMatchObject({
      from: START,
      channels: [
        { readings: [{ time: START, value: 1.5 }] },
        { readings: [{ value: null, quality: 'over-range' }] },
      ],
    });
    socket.close();
  });
});
