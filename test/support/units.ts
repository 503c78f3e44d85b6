import { onTestFinished } from 'vitest';
import { EmulatedUnit, type LoggerSetup } from '#dt80/emulator';
import type { Client } from './client.js';

let serialNumber = 90_000;

/** An emulated unit on loopback, until the test ends. Its job is entered before the ports open. */
export async function startUnit({
  job,
  firmware = 9,
  ...setup
}: LoggerSetup & { job?: string; firmware?: 7 | 9 } = {}) {
  const unit = new EmulatedUnit({
    serialNumber: ++serialNumber,
    target: { firmware, model: 'DT85' },
    ...setup,
  });
  onTestFinished(() => unit.close());
  if (job) await unit.logger.load(job);
  const ports = await unit.listen({ command: 0, ftp: 0 });
  const route = { type: 'tcp', host: '127.0.0.1', port: ports.command!, ftpPort: ports.ftp! };
  /** What the unit holds in one store of its current job, oldest first. */
  const stored = (schedule = 'A', type: 'data' | 'alarm' = 'data'): any[] => {
    const { job: current, schedules } = unit.logger.engine.view();
    const newest = schedules.find(({ id }) => id === schedule)?.stores[type]?.count ?? 0;
    return [
      ...unit.logger.store.read({
        kind: 'read-records',
        job: current?.name ?? '',
        schedule: schedule as 'A',
        type,
        newest,
        limit: newest,
      }).records,
    ];
  };
  return Object.assign(unit, { route, stored });
}

/** A physical device with this link, removed when the test ends. Without `mode: 'always'` it is called on demand. */
export async function linkedDevice(admin: Client, link: object, fields: object = {}) {
  const device = await admin.addDevice(fields);
  onTestFinished(
    async () => void (await admin.send('DELETE', `/devices/${device.id}`).catch(() => undefined)),
  );
  await admin.put(`/devices/${device.id}/link`, link);
  return device;
}
