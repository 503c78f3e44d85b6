// node test/bench/idle.bench.js [DEVICES] [MINUTES]   Virtual devices that log once an hour. Only 60 minutes is a fair mean.
import { setTimeout as sleep } from 'node:timers/promises';
import { addVirtualFleet, peakMegabytes, startMeter, tenChannels, withSql } from './fleet-rig.js';
import { MINUTE, withServer } from './records-rig.js';

const [devices = 50_000, minutes = 60] = process.argv.slice(2).map(Number);

await withServer(async (server) => {
  await addVirtualFleet(server, devices, { job: tenChannels('1H').job });
  await sleep(2 * MINUTE);
  const [from, cores] = [Date.now(), startMeter(server)];
  for (let minute = 0; minute < minutes; minute++) {
    const inMinute = startMeter(server);
    await sleep(MINUTE);
    console.error(`Minute ${minute + 1}: ${inMinute().both} cores`);
  }
  const used = cores();
  const [{ records }] = await withSql(server.databaseUrl, (query) =>
    query('SELECT count(*)::int AS records FROM records.record WHERE logger_time > $1', [from]),
  );
  console.log({ devices, minutes, records, cores: used, peakMegabytes: peakMegabytes(server.pid) });
});
