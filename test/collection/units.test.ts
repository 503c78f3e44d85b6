import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { uncollectedPercent } from '#fleet/collection';
import { FtpClient } from '#net/ftp';
import { dialTcp, seededRandom, VirtualTimers } from '#net/stream';
import { newDatabase } from '#testing/database';
import { spawnServer } from '#testing/processes';
import { startTestServer, type TestServer } from '#testing/server';
import { linkedDevice, startUnit } from '#testing/units';
import { PATIENTLY, runToItsEnd } from './collecting.js';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

const JOB =
  'BEGIN"DAM"\nRA1S 1CV("Count")=1CV+1 2CV("Head~m")=1CV/7 ALARM4(1CV>5)"Head high"\nRB5S 3CV("Head~m")=1CV*3.3\nLOGON\nEND';

/** A unit whose time moves only when told to, so that what it holds is known. */
async function steppedUnit(firmware: 7 | 9, job = JOB) {
  const timers = new VirtualTimers(Date.UTC(2026, 2, 1));
  const unit = await startUnit({ firmware, timers, job });
  const held = () =>
    [...unit.stored('A'), ...unit.stored('B'), ...unit.stored('A', 'alarm')]
      .map(({ time, values, text }) => `${time} ${values?.map((value: number) => value.toFixed(2)) ?? text}`)
      .sort();
  return Object.assign(unit, { held, run: (seconds: number) => timers.advance(seconds * 1000) });
}

const ours = async (admin: TestServer['admin'], id: string) =>
  (await admin.records(id))
    .map(
      ({ time, values, text }) =>
        `${Date.parse(`${time}Z`)} ${values?.map(({ value }: any) => value.toFixed(2)) ?? text}`,
    )
    .sort();

test.each([
  [9, 'live unload csv dbd'],
  [9, 'dbd csv unload'],
  [9, 'csv dbd unload'],
  [7, 'live dbd unload'],
  [7, 'unload dbd'],
] as const)('on firmware %i, records that come by %s are stored once', async (firmware, order) => {
  const { admin } = server;
  const unit = await steppedUnit(firmware);
  await unit.logger.load('/H');
  const { id } = await linkedDevice(admin, { primary: unit.route });
  await admin.post(`/devices/${id}/sources`, { kind: 'unit' });
  const upload = async (path: string) => {
    const client = await FtpClient.connect({ dial: dialTcp, host: '127.0.0.1', port: unit.route.ftpPort });
    const pieces = [];
    for await (const piece of client.download(path)) pieces.push(piece);
    await client.close();
    await admin.post(`/devices/${id}/files?name=copy`, Buffer.concat(pieces));
  };
  const routes: Record<string, () => Promise<unknown>> = {
    live: () => expect.poll(() => ours(admin, id), PATIENTLY).toEqual(unit.held()),
    unload: () => runToItsEnd(admin, id),
    csv: () => unit.logger.load('COPYD dest="B:/ALL.CSV"').then(() => upload('/B:/ALL.CSV')),
    dbd: async () => {
      const path =
        firmware === 9
          ? ['/B:/ALL.DBD']
          : ['A', 'B'].map((schedule) => `/B:/JOBS/DAM/${schedule}/DATA_${schedule}.DBD`);
      if (firmware === 9) await unit.logger.load('COPYD format=dbd dest="B:/ALL.DBD"');
      for (const one of path) await upload(one);
    },
  };
  if (order.startsWith('live')) await admin.post(`/devices/${id}/link/test`);
  else
    await vi
      .waitUntil(async () => (await admin.get(`/devices/${id}/twin`)).profile, PATIENTLY)
      .then(() => unit.disconnect());
  await unit.run(30);
  for (const route of order.split(' ')) {
    const keepTicking = setInterval(() => void unit.run(0), 10);
    await routes[route]().finally(() => clearInterval(keepTicking));
    expect(await ours(admin, id), route).toEqual(unit.held());
  }
});

test('records logged after the clock was set back are collected, and a long silence is no obstacle', async () => {
  const unit = await steppedUnit(9);
  const keepTicking = setInterval(() => void unit.run(0), 10);
  const { id } = await linkedDevice(server.admin, { primary: unit.route });
  await server.admin.post(`/devices/${id}/sources`, { kind: 'unit' });
  for (const step of [
    '',
    'DT=[2026/03/01,00:00:07]',
    'DT=[2026/09/01,00:00:00]',
    'DT=[2025/01/01,00:00:00]',
  ]) {
    await unit.logger.load(step);
    await unit.run(step.includes('00:07') ? 40 : 20);
    expect(await runToItsEnd(server.admin, id)).toMatchObject({ state: 'done' });
    expect(await ours(server.admin, id), step).toEqual(unit.held());
  }
  clearInterval(keepTicking);
});

test('a store is known to be filling while its unit cannot be reached', () => {
  const store = {
    job: 'DAM',
    schedule: 'A',
    type: 'data',
    records: 101,
    capacity: 1000,
    first: 0,
    last: 6_000_000,
    logging: true,
    running: true,
  } as const;
  expect([
    uncollectedPercent(store, null, 0),
    uncollectedPercent(store, 6_000_000, 0),
    uncollectedPercent(store, 6_000_000, 48_000_000),
  ]).toEqual([10, 0, 80]);
});

test('over 200 collections with cut links and killed workers, our records equal the units’', async () => {
  const random = seededRandom(5);
  const env = { DATABASE_URL: await newDatabase() };
  const start = (role: string) => spawnServer({ env, args: ['--role', role] });
  const [{ admin }, ...workers] = await Promise.all([start('api'), start('worker'), start('worker')]);
  const units = await Promise.all(Array.from({ length: 10 }, (_, index) => steppedUnit(index % 2 ? 7 : 9)));
  const keepTicking = setInterval(() => units.forEach((unit) => void unit.run(0)), 10);
  const outcomes: string[] = [];

  await Promise.all(
    units.map(async (unit, index) => {
      const { id } = await admin.addDevice();
      await admin.put(`/devices/${id}/link`, {
        primary: unit.route,
        ftpUser: 'DATATAKER',
        ftpPassword: 'DATATAKER',
      });
      await admin.post(`/devices/${id}/sources`, { kind: 'unit', by: index < 6 ? 'unload' : 'ftp' });
      for (let round = 0; round < 20; round++) {
        unit.faults.dropAfterBytes = random() < 0.6 ? Math.floor(random() * 9000) : undefined;
        unit.disconnect();
        await unit.run(10 + Math.floor(random() * 30));
        const ending = runToItsEnd(admin, id);
        if (index === 0 && round === 6)
          await Promise.all(workers.map((worker) => worker.kill().then(() => start('worker'))));
        outcomes.push((await ending).state);
      }
      delete unit.faults.dropAfterBytes;
      unit.disconnect();
      await vi.waitUntil(async () => (await runToItsEnd(admin, id)).state === 'done', PATIENTLY);
      expect(await ours(admin, id), `unit ${index}`).toEqual(unit.held());
    }),
  ).finally(() => clearInterval(keepTicking));
  expect(outcomes).toHaveLength(200);
  expect(outcomes.filter((state) => state === 'failed').length).toBeGreaterThan(20);
}, 400_000);
