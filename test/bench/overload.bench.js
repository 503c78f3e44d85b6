// node test/bench/overload.bench.js [DEVICES] [SECONDS]   Asks for 200 scans a second of each device, and then for one.
import { setTimeout as sleep } from 'node:timers/promises';
import { addVirtualFleet, peakMegabytes, tenChannels, withSql } from './fleet-rig.js';
import { percentile, seconds, withServer } from './records-rig.js';

const [devices = 1000, duration = 100] = process.argv.slice(2).map(Number);
const SCANS_A_SECOND = 200;
const scans = SCANS_A_SECOND * duration;
/** The job itself ends the burst, so that every scan of it must be made. */
const JOB = `BEGIN"BURST"\nRA5T 1..10V 1CV(W)=1CV+1 ALARM(1CV>${scans - 0.5}){RA1S}\nLOGON\nEND`;

await withServer(async (server) => {
  const deviceIds = await addVirtualFleet(server, devices, tenChannels('1H'));
  await withSql(server.databaseUrl, async (query) => {
    const count = async (rows) => (await query(`SELECT count(*)::int FROM ${rows}`))[0].count;
    const waits = [];
    let mostShownBehind = 0;
    const from = Date.now();
    await server.json('POST', '/fleet/commands', JSON.stringify({ deviceIds, text: JOB }));
    for (let behind = 0; behind > 0 || Date.now() < from + (duration + 30) * 1000; await sleep(1000)) {
      waits.push(1000 * (await seconds(() => server.json('GET', '/devices'))));
      behind = await count("device_condition WHERE source = 'lag'");
      mostShownBehind = Math.max(mostShownBehind, behind);
    }
    const elapsed = (Date.now() - from) / 1000;
    const made = await count('records.record');
    if (made < devices * scans) throw new Error(`Only ${made} of ${devices * scans} scans were stored`);
    console.log({
      scansAskedPerSecond: devices * SCANS_A_SECOND,
      scansMadePerSecond: Math.round(made / elapsed),
      mostShownBehind,
      fleetListMs: { p95: Math.round(percentile(waits, 0.95)), worst: Math.round(percentile(waits, 1)) },
      caughtUpAfterSeconds: Math.round(elapsed),
      peakMegabytes: peakMegabytes(server.pid),
    });
  });
});
