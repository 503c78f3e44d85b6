// node test/bench/virtual.bench.js [DEVICES] [SECONDS]   Virtual devices with 10 channels and an alarm.
import { setTimeout as sleep } from 'node:timers/promises';
import { addVirtualFleet, peakMegabytes, startMeter, tenChannels, withSql } from './fleet-rig.js';
import { percentile, withServer } from './records-rig.js';

const [devices = 5000, duration = 300] = process.argv.slice(2, 4).map(Number);
const WATCHED_DEVICES = 50;
const SETTLING_MS = 20_000;

/** From each watched record's scan to the first look that finds it, which is no sooner than its commit. */
async function watchLags(query, from, to) {
  const newest = new Map();
  for (const { device } of await query('SELECT device FROM records.head'))
    if (device % Math.ceil(devices / WATCHED_DEVICES) === 0) newest.set(device, from);
  const lags = [];
  while (Date.now() < to) {
    const rows = await query(
      `SELECT r.device, r.logger_time::float8 AS time FROM unnest($1::int[], $2::bigint[]) AS seen (device, time)
       JOIN records.record r ON r.device = seen.device AND r.logger_time > seen.time AND r.logger_time > $3
       ORDER BY 2`,
      [[...newest.keys()], [...newest.values()], from],
    );
    for (const { device, time } of rows) {
      lags.push(Date.now() - time);
      newest.set(device, time);
    }
    await sleep(100);
  }
  return lags;
}

await withServer(async (server) => {
  await addVirtualFleet(server, devices, tenChannels('1S'));
  await sleep(SETTLING_MS);
  await withSql(server.databaseUrl, async (query) => {
    const [from, cores] = [Date.now(), startMeter(server)];
    const to = from + duration * 1000;
    const lags = await watchLags(query, from, to);
    const used = cores();
    await sleep(SETTLING_MS / 4);
    const [{ stored }] = await query(
      'SELECT count(*)::int AS stored FROM records.record WHERE logger_time > $1 AND logger_time <= $2',
      [from, to],
    );
    console.log({
      devices,
      valuesPerSecond: Math.round((stored * 10) / duration),
      lagMs: { median: percentile(lags, 0.5), p99: percentile(lags, 0.99) },
      cores: used,
      cpuMicrosecondsPerScan: Math.round((1e6 * used.both) / devices),
      peakMegabytes: peakMegabytes(server.pid),
    });
  });
});
