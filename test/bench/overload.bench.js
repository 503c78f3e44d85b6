// node test/bench/overload.bench.js [DEVICES] [MILLISECONDS] [SECONDS]   Asks for more scans than the server can make, then fewer.
import { setTimeout as sleep } from 'node:timers/promises';
import { addVirtualFleet, peakMegabytes, tenChannels, withSql } from './fleet-rig.js';
import { percentile, seconds, withServer } from './records-rig.js';

const [devices = 500, intervalMs = 5, duration = 120] = process.argv.slice(2).map(Number);
const EASY_TRIGGER = '1S';

await withServer(async (server) => {
  const post = (path, body) => server.json('POST', path, JSON.stringify(body));
  const deviceIds = await addVirtualFleet(server, devices, tenChannels(EASY_TRIGGER));
  await withSql(server.databaseUrl, async (query) => {
    const count = async (rows) => (await query(`SELECT count(*)::int FROM ${rows}`))[0].count;
    const shownBehind = () => count("device_condition WHERE source = 'lag'");
    const waits = [];
    const keepAsking = async (carryOn) => {
      while (await carryOn()) {
        waits.push(1000 * (await seconds(() => server.json('GET', '/devices'))));
        await sleep(500);
      }
    };

    const from = Date.now();
    await post('/fleet/commands', { deviceIds, text: `RA${intervalMs}T` });
    await keepAsking(() => Date.now() < from + duration * 1000);
    const [made, behind] = [await count(`records.record WHERE logger_time > ${from}`), await shownBehind()];
    await post('/fleet/commands', { deviceIds, text: `RA${EASY_TRIGGER}` });
    const catchingUp = await seconds(() =>
      keepAsking(
        async () =>
          (await shownBehind()) +
            (await count("command WHERE state <> 'done'")) +
            (await count("virtual_turn WHERE due_at < now() - interval '2 s'")) >
          0,
      ),
    );
    console.log({
      scansAskedPerSecond: (devices * 1000) / intervalMs,
      scansMadePerSecond: Math.round(made / duration),
      devicesShownBehind: behind,
      fleetListMs: { p95: Math.round(percentile(waits, 0.95)), worst: Math.round(percentile(waits, 1)) },
      secondsToCatchUp: Math.round(catchingUp),
      peakMegabytes: peakMegabytes(server.pid),
    });
  });
});
