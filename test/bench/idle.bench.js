// node test/bench/idle.bench.js [DEVICES] [QUIET MINUTES]   The CPU that virtual devices cost when each logs once an hour.
// The quiet minutes that are measured stand for the rest of the hour.
import { setTimeout as sleep } from 'node:timers/promises';
import { addVirtualFleet, peakMegabytes, startMeter, tenChannels, withSql } from './fleet-rig.js';
import { MINUTE, withServer } from './records-rig.js';

const devices = Number(process.argv[2] ?? 50_000);
/** Long enough for a round of scans and all that follows from it, and for no state to be cached. */
const ROUND_MINUTES = 3;
const QUIET_MINUTES = Number(process.argv[3] ?? 1);

const CLONES = `
  WITH clones AS (
    INSERT INTO device (id, organisation_id, name, kind, model, firmware, time_zone, tags)
    SELECT uuidv7(), organisation_id, 'Clone ' || number, kind, model, firmware, time_zone, tags
    FROM device, generate_series(2, $1) number RETURNING id
  ), states AS (INSERT INTO virtual_state SELECT id, state FROM clones, virtual_state
  ), wirings AS (INSERT INTO virtual_wiring SELECT id, wiring FROM clones, virtual_wiring)
  INSERT INTO virtual_turn (device_id, due_at) SELECT id, due_at FROM clones, virtual_turn`;

await withServer(async (server) => {
  // The first round makes the channels, which happens once in a device's life. The second is measured.
  const first = Math.ceil(Date.now() / MINUTE + 0.3) * MINUTE;
  const second = first + (ROUND_MINUTES + 1) * MINUTE;
  const minutes = [first, second].map((time) => new Date(time).getUTCMinutes());
  await addVirtualFleet(server, 1, tenChannels(`[0:${minutes.join()}]`));
  await withSql(server.databaseUrl, (query) => query(CLONES, [devices]));

  const measure = async (from, length) => {
    await sleep(from - Date.now());
    const cores = startMeter(server);
    await sleep(length * MINUTE);
    return cores();
  };
  const round = await measure(second - 1000, ROUND_MINUTES);
  const quiet = await measure(Date.now(), QUIET_MINUTES);
  const [{ records }] = await withSql(server.databaseUrl, (query) =>
    query('SELECT count(*)::int AS records FROM records.record WHERE logger_time = $1', [second]),
  );
  if (records !== devices) throw new Error(`${records} of ${devices} devices logged`);
  const hourly = (round.both * ROUND_MINUTES + quiet.both * (60 - ROUND_MINUTES)) / 60;
  console.log({
    devices,
    round,
    quiet,
    coresOverAnHour: Number(hourly.toFixed(3)),
    peakMegabytes: peakMegabytes(server.pid),
  });
});
