// node test/bench/units.bench.js [UNITS] [SECONDS]   Always-connected emulated units, each returning a record a second.
import { setTimeout as sleep } from 'node:timers/promises';
import { EmulatedUnit } from '#dt80/emulator';
import { forEachIndex, peakMegabytes, startMeter, withSql } from './fleet-rig.js';
import { seconds, withServer } from './records-rig.js';

const [count = 1000, duration = 60] = process.argv.slice(2).map(Number);
const JOB = '/H\nBEGIN"LIVE"\nRA1S 1CV=1CV+1 1..4V\nLOGON\nEND\nH';
const DRAINING_MS = 30_000;
const units = [];

await withServer(async ({ addDevice, send, pid, folder, databaseUrl }) => {
  await withSql(databaseUrl, async (query) => {
    const counted = async (rows) => (await query(`SELECT count(*)::int FROM ${rows}`))[0].count;
    const connectingSeconds = await seconds(async () => {
      await forEachIndex(count, async (index) => {
        const unit = (units[index] = new EmulatedUnit({ serialNumber: 100_000 + index }));
        await unit.logger.load(JOB);
        const primary = { type: 'tcp', host: '127.0.0.1', port: (await unit.listen({ command: 0 })).command };
        const id = await addDevice(`Unit ${index}`);
        await (await send('PUT', `/devices/${id}/link`, JSON.stringify({ primary, mode: 'always' }))).dump();
      });
      while ((await counted('unit_contact WHERE connected')) < count) await sleep(500);
      await sleep(10_000);
    });

    const meter = startMeter({ pid, folder });
    await Promise.all(units.map(({ logger }) => logger.load('G')));
    await sleep(duration * 1000);
    await Promise.all(units.map(({ logger }) => logger.load('H')));
    const cores = meter();
    const logged = units
      .map(({ logger }) => logger.engine.view().schedules.find(({ id }) => id === 'A').stores.data.count)
      .reduce((sum, records) => sum + records);
    const giveUpAt = Date.now() + DRAINING_MS;
    const drainingSeconds = await seconds(async () => {
      while ((await counted('records.record')) < logged && Date.now() < giveUpAt) await sleep(200);
    });
    console.log({
      units: count,
      connectingSeconds,
      logged,
      stored: await counted('records.record'),
      drainingSeconds,
      calls: await counted('unit_call'),
      cores,
      peakMegabytes: peakMegabytes(pid),
    });
  });
}).finally(() => Promise.all(units.map((unit) => unit.close())));
