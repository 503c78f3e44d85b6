// node test/bench/virtual.bench.js [DEVICES] [SECONDS] [TRIGGER]   Virtual devices with 10 channels and an alarm.
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuSeconds, forEachIndex, peakMegabytes, withSql } from './fleet-rig.js';
import { percentile, withServer } from './records-rig.js';

const [devices = 5000, duration = 300] = process.argv.slice(2, 4).map(Number);
const trigger = process.argv[4] ?? '1S';
const WATCHED_DEVICES = 50;
const terminals = Array.from({ length: 10 }, (_, index) => ({
  terminal: `${index + 1}V`,
  source: { kind: 'signal', signal: `sine(0,100,${index + 5}m)+noise(0,1)` },
}));
const JOB = `BEGIN"LOAD"\nRA${trigger} 1..10V ALARM1(1V>500)"High"\nLOGON\nEND`;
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

await withServer(async ({ json, send, pid, databaseUrl }) => {
  const post = (path, body) => json('POST', path, JSON.stringify(body));
  const ids = [];
  await forEachIndex(devices, async (index) => {
    ids[index] = (await post('/devices', { name: `Load ${index}`, kind: 'virtual' })).id;
    await (await send('PUT', `/devices/${ids[index]}/inputs`, JSON.stringify({ terminals }))).dump();
  });
  for (let first = 0; first < devices; first += 500)
    await post('/fleet/commands', { deviceIds: ids.slice(first, first + 500), text: JOB });
  await withSql(databaseUrl, async (query) => {
    while ((await query("SELECT FROM command WHERE state <> 'done' LIMIT 1")).length > 0) await sleep(500);
    await sleep(SETTLING_MS);
    const [from, cpuBefore] = [Date.now(), cpuSeconds(pid)];
    const lags = await watchLags(query, from, from + duration * 1000);
    const cores = (cpuSeconds(pid) - cpuBefore) / duration;
    const [{ stored }] = await query(
      'SELECT count(*)::int AS stored FROM records.record WHERE logger_time > $1',
      [from],
    );
    console.log({
      devices,
      valuesPerSecond: Math.round((stored * terminals.length) / duration),
      lagMs: { median: percentile(lags, 0.5), p99: percentile(lags, 0.99) },
      serverCores: Number(cores.toFixed(3)),
      peakMegabytes: peakMegabytes(pid),
    });
  });
});
