import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { OVER_RANGE } from '#dt80/formats';
import { DataWatchService, HealthService } from '#fleet/alarms';
import { DAY, HOUR, MINUTE, SECOND } from '#platform';
import { needSample } from '#testing/needs';
import { loggerAlarm, reading, useFleet } from './fleet.js';

const fleet = useFleet('2026-05-01T00:00:00Z');
const series = (start: number, values: unknown[]) =>
  values.map((value, index) => reading(start + index * MINUTE, value));

describe('rules', () => {
  test('with no route, operators and admins get one mail that says what, where and when', async () => {
    const { admin, device, owner, addRule } = await fleet.organisation();
    const site = await admin.post('/sites', { name: 'Upper valley' });
    await admin.patch(`/devices/${device.id}`, { siteId: site.id, timeZone: 'Australia/Hobart' });
    const operator = await fleet.person(await admin.addUser('operator'));
    const viewer = await fleet.person(await admin.addUser('viewer'));
    await addRule();
    const file = 'Timestamp,TZ,Stage (mm)\n2026/05/01 09:50:00.000,n,90\n2026/05/01 09:55:00.000,n,120.5\n';
    await admin.post(`/devices/${device.id}/files?name=a.csv`, Buffer.from(file));
    await fleet.advance(HOUR);

    expect(owner.subjects()).toEqual(['[Warning] Upper valley, Weir: Stage above 100 mm']);
    expect([operator.inbox().length, viewer.inbox().length]).toEqual([1, 0]);
    expect(owner.inbox()[0].text).toContain(
      'Site: Upper valley\nDevice: Weir\nChannel: Stage\nValue: 120.5 mm\nLimit: above 100 mm\nHappened: 2026-05-01 09:55:00 Australia/Hobart',
    );
    expect((await admin.get(`/devices/${device.id}`)).state).toBe('attention');
  });

  test('the deadband holds an alarm while the value hovers at its limit', async () => {
    const { device, addRule, alarms } = await fleet.organisation();
    await addRule({ deadband: 5 });
    for (const value of [100, 101, 99, 102, 95.1]) await fleet.read(device.id, value);
    expect(await alarms()).toMatchObject([{ active: true, occurrences: 1, value: '101 mm' }]);
    await fleet.read(device.id, 95);
    expect(await alarms()).toMatchObject([{ state: 'returned' }]);
  });

  test("delays count the records' time, and start again after a blip", async () => {
    const { device, addRule, alarms } = await fleet.organisation();
    await addRule({ onDelaySeconds: 120, offDelaySeconds: 60 });
    const start = fleet.now() - HOUR;
    await fleet.ingest(device.id, series(start, [150, 150, 50, 150, 150]), 'unload');
    expect(await alarms()).toEqual([]);
    await fleet.ingest(device.id, series(start + 5 * MINUTE, [150, 50, 150, 50]), 'unload');
    expect(await alarms()).toMatchObject([
      { active: true, occurredAt: new Date(start + 5 * MINUTE).toISOString() },
    ]);
    await fleet.ingest(device.id, series(start + 9 * MINUTE, [50]), 'unload');
    expect(await alarms()).toMatchObject([{ active: false, occurrences: 1 }]);
  });

  test.for([
    [{ type: 'below', limit: 10 }, [10, OVER_RANGE, 9, 10, 3], 2],
    [{ type: 'outside', low: 0, high: 10 }, [0, 10, 11, 5, -1, 12], 2],
    [{ type: 'rate', limit: 60, perSeconds: 3600 }, [5, 6, 8, 8, 6], 2],
    [{ type: 'rate', limit: 1, direction: 'falling' }, [5, 6, 8, 8, 6], 1],
    [{ type: 'stuck', forSeconds: 120, tolerance: 0.1 }, [1, 1, 2, 2.1, 1.9, 3, 3], 1],
    [{ type: 'quality' }, [1, OVER_RANGE, OVER_RANGE, 1], 1],
  ] as const)('%j fires as its preview says', async ([condition, values, times]) => {
    const { admin, device, addRule, alarms } = await fleet.organisation();
    const rule = await addRule({ condition });
    await fleet.ingest(device.id, series(fleet.now() - HOUR, [...values]), 'file');
    expect(await alarms()).toMatchObject([{ occurrences: times }]);
    expect(await admin.post('/alarm-rules/preview', rule)).toMatchObject({ times, readings: values.length });
    expect((await admin.get('/noisiest-alarms')).items).toMatchObject([{ times }]);
  });

  test('old data raises nothing; a recent excursion that is over makes one mail that says so', async () => {
    const { device, owner, addRule, alarms } = await fleet.organisation();
    await addRule();
    await fleet.ingest(device.id, series(fleet.now() - 30 * DAY, [50, 150]), 'file');
    expect(await alarms()).toEqual([]);
    await fleet.ingest(device.id, series(fleet.now() - DAY, [50, 150, 50]), 'file');
    await fleet.advance(HOUR);
    expect(owner.inbox().map(({ text }) => text)).toEqual([
      expect.stringContaining('since returned to normal'),
    ]);
  });

  test('a back-filled gap neither clears nor raises the present state', async () => {
    const { device, addRule, alarms } = await fleet.organisation();
    await addRule();
    await fleet.read(device.id, 50);
    await fleet.ingest(device.id, series(fleet.now() - 2 * HOUR, [50, 150]), 'unload');
    expect(await alarms()).toMatchObject([{ active: false }]);
    await fleet.read(device.id, 150);
    await fleet.ingest(device.id, series(fleet.now() - HOUR, [50, 50]), 'unload');
    expect(await alarms()).toMatchObject([{ active: true }]);
  });

  test('a clock set back between two collections is followed once it is seen to keep time', async () => {
    const { device, addRule, alarms } = await fleet.organisation();
    await addRule();
    await fleet.ingest(device.id, [reading(fleet.now(), 150)], 'unload');
    for (let collection = 0; collection < 3; collection++) {
      await fleet.advance(10 * MINUTE);
      await fleet.ingest(device.id, [reading(fleet.now() - DAY, 50)], 'unload');
    }
    expect(await alarms()).toMatchObject([{ active: false }]);
  });

  test('a step back from the last known record of a growing file is followed at once', async () => {
    const { admin, device, addRule, alarms } = await fleet.organisation();
    await addRule({ maxAgeHours: null });
    const first = 'Timestamp,TZ,Stage (mm)\n2020/05/03 10:00:00.000,n,50\n2020/05/03 10:01:00.000,n,50\n';
    for (const file of [first, `${first}2020/05/01 10:02:00.000,n,150\n`])
      await admin.post(`/devices/${device.id}/files?name=a.csv`, Buffer.from(file));
    expect(await alarms()).toMatchObject([{ active: true }]);
  });

  test("a real logger's records after its clock went back two days are judged", async (context) => {
    const [first, second] = [1, 2].map((part) =>
      readFileSync(needSample(context, `forest-unload-${part}.csv`)),
    );
    const { admin, device, owner, addRule, alarms } = await fleet.organisation();
    const upload = (file: Buffer) => admin.post(`/devices/${device.id}/files?name=a.csv`, file);
    await upload(first);
    const [{ name }] = (await admin.get(`/alarm-rule-channels?deviceId=${device.id}`)).items;
    await addRule({ channelName: name, condition: { type: 'above', limit: -1e6 }, maxAgeHours: null });
    await upload(second);
    await fleet.advance(HOUR);
    expect(await alarms()).toMatchObject([{ active: true }]);
    expect(owner.inbox()).toHaveLength(1);
  });

  test('a missing channel is flagged; a lost tag or a removed rule closes its alarm', async () => {
    const { admin, device, addRule, alarms } = await fleet.organisation({ device: { tags: ['river'] } });
    expect((await addRule({ channelName: 'Stag' })).warnings).toEqual([
      expect.stringContaining('no channel "Stag"'),
    ]);
    await addRule({ deviceId: null, tag: 'river' });
    const own = await addRule();
    await fleet.read(device.id, 150);
    expect((await admin.get(`/alarm-rules/${own.id}`)).warnings).toEqual([]);
    await admin.patch(`/devices/${device.id}`, { tags: [] });
    expect((await alarms()).map(({ state }) => state).sort()).toEqual(['closed', 'unacknowledged']);
    await admin.delete(`/alarm-rules/${own.id}`);
    expect((await admin.get('/alarms')).total).toBe(0);
  });
});

describe("loggers' own alarms", () => {
  test('one that comes live and again in a collection, cut by the store, is one alarm', async () => {
    const { admin, device, owner, alarms } = await fleet.organisation();
    const at = fleet.now();
    await fleet.ingest(device.id, [loggerAlarm(at, 1, 'stage high at the weir')]);
    await admin.post('/alarms/acknowledge', { alarmIds: [(await alarms())[0].id] });
    await fleet.advance(MINUTE);
    await fleet.ingest(device.id, [loggerAlarm(fleet.now(), 3)]);
    await fleet.ingest(device.id, [loggerAlarm(at + 250, 1, 'stage high')], 'unload');
    expect(await alarms()).toMatchObject([{ state: 'closed', occurrences: 1 }]);
    expect(owner.subjects()).toEqual([
      '[Warning] Weir: stage high at the weir',
      'Cleared: Weir: stage high at the weir',
    ]);
  });

  test('one whose return is never logged closes a day after, if acknowledged', async () => {
    const { admin, device, alarms } = await fleet.organisation();
    await fleet.ingest(device.id, [loggerAlarm(fleet.now(), 1)]);
    await fleet.advance(2 * DAY);
    const [alarm] = await alarms();
    expect(alarm.state).toBe('unacknowledged');
    await admin.post('/alarms/acknowledge', { alarmIds: [alarm.id] });
    await fleet.advance(2 * HOUR);
    expect(await alarms()).toMatchObject([{ state: 'closed' }]);
  });

  test('its text stays text in headers and HTML, in a zone with an old name', async () => {
    const { device, owner } = await fleet.organisation({ device: { timeZone: 'AET' } });
    await fleet.ingest(device.id, [loggerAlarm(fleet.now(), 1, '<b>x</b>\r\nBcc: other@example.org^M^J')]);
    const [mail] = owner.inbox();
    expect(mail).toMatchObject({
      subject: '[Warning] Weir: <b>x</b> Bcc: other@example.org',
      recipients: [owner.email],
    });
    expect(mail.html).toContain('&lt;b&gt;x&lt;/b&gt;');
  });
});

describe('fleet health', () => {
  test('no data follows the collection schedule, and fruitless collections do not put it off', async () => {
    const { device, alarms } = await fleet.organisation({ watchData: true });
    const plan = () =>
      fleet.server.database.transaction((tx) =>
        fleet.server.service(DataWatchService).expect(tx, device.id, new Date(fleet.now() + DAY)),
      );
    await fleet.ingest(device.id, series(fleet.now() - HOUR, [1, 2, 3]), 'unload');
    await plan();
    await fleet.advance(DAY);
    await plan();
    await fleet.advance(29 * MINUTE);
    expect(await alarms()).toEqual([]);
    await fleet.advance(MINUTE);
    expect(await alarms()).toMatchObject([{ source: 'no-data', active: true }]);
    await fleet.read(device.id, 4);
    expect(await alarms()).toMatchObject([{ active: false }]);
  });

  test('a device that only gets uploads never pages', async () => {
    const { admin, device, alarms } = await fleet.organisation({ watchData: true });
    for (const minute of [1, 2, 3, 4]) {
      const file = `Timestamp,TZ,Stage (mm)\n2026/05/01 09:0${minute}:00.000,n,1\n`;
      await admin.post(`/devices/${device.id}/files?name=a.csv`, Buffer.from(file));
      await fleet.advance(MINUTE);
    }
    await fleet.advance(7 * DAY);
    expect(await alarms()).toEqual([]);
  });

  test('500 devices that fall silent over ten minutes make a handful of mails that cover them all', async () => {
    const { admin, owner } = await fleet.organisation({ watchData: true });
    const organisationId = (await admin.get('/me')).organisation.id;
    const fields = { organisationId, kind: 'virtual', model: 'DT85', firmware: 9, timeZone: 'UTC' } as const;
    const devices = await fleet.server.database.prisma.device.createManyAndReturn({
      data: Array.from({ length: 500 }, (_, index) => ({ ...fields, name: `Bore ${index}` })),
    });
    for (let round = 0; round < 22; round++) {
      const alive = devices.slice(Math.max(0, round - 2) * 25).map(({ id }) => id);
      await fleet.ingest(round < 3 ? alive : alive.slice(0, 25), [reading(fleet.now(), 1)], 'virtual');
      await fleet.advance(30 * SECOND);
    }
    for (let step = 0; step < 90; step++) await fleet.advance(30 * SECOND);
    const covered = owner.subjects().map((subject: string) => Number(/(\d+) alarms/.exec(subject)?.[1] ?? 1));
    expect(covered.reduce((sum: number, count: number) => sum + count)).toBe(500);
    expect(covered.length).toBeLessThanOrEqual(7);
  });

  test('a logged VBAT raises low battery, and a switch turns a kind off', async () => {
    const { admin, device, alarms } = await fleet.organisation();
    await fleet.ingest(device.id, [reading(fleet.now(), 5.2, [{ name: 'VBAT', units: 'V', occurrence: 0 }])]);
    expect(await alarms()).toMatchObject([{ source: 'low-battery', value: '5.2 V' }]);
    await admin.patch('/alarm-settings', {
      health: { 'low-battery': { enabled: false }, 'clock-drift': { enabled: false } },
    });
    const ref = { id: device.id, organisationId: (await admin.get('/me')).organisation.id };
    await fleet.server.database.transaction(async (tx) => {
      await fleet.server.service(HealthService).raise(tx, ref, 'clock-drift', 'Slow.');
      await fleet.server.service(HealthService).raise(tx, ref, 'unexpected-reset', 'It was reset.');
    });
    const { items } = await admin.get('/alarms');
    expect(items).toMatchObject([{ source: 'unexpected-reset' }]);
    await admin.post('/alarms/acknowledge', { alarmIds: [items[0].id] });
    expect((await admin.get('/alarms')).total).toBe(0);
  });
});
