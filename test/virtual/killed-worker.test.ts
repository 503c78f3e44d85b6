import { expect, test, vi } from 'vitest';
import { newDatabase } from '#testing/database';
import { spawnServer, startRedis } from '#testing/processes';

const PATIENCE = { timeout: 90_000, interval: 200 };

test.for(['Postgres', 'Redis'])(
  'a counting job shows every number once after its worker is killed, on %s',
  { timeout: 240_000 },
  async (backend, context) => {
    const env = {
      DATABASE_URL: await newDatabase(),
      REDIS_URL: backend === 'Redis' ? await startRedis(context) : undefined,
    };
    const start = (role: string) => spawnServer({ env, args: ['--role', role] });
    const [{ admin }, worker] = await Promise.all([start('api'), start('worker')]);
    const { id } = await admin.addDevice({ kind: 'virtual' });
    const socket = await admin.socket();
    context.onTestFinished(() => void socket.close());
    let liveEvents = 0;
    await socket.on('records', () => liveEvents++).emitWithAck('join', { room: 'device', id });
    await admin.post(`/devices/${id}/commands`, { text: 'BEGIN"COUNT"\nRA1S 1CV=1CV+1\nLOGON\nEND' });

    await vi.waitFor(() => expect(liveEvents).toBeGreaterThanOrEqual(2), PATIENCE);
    await worker.kill();
    const before = { records: (await admin.records(id)).length, liveEvents };
    await start('worker');
    await vi.waitFor(() => expect(liveEvents).toBeGreaterThanOrEqual(before.liveEvents + 3), PATIENCE);

    const records = await admin.records(id);
    expect(records.length).toBeGreaterThan(before.records + 1);
    expect(records.map(({ values }) => values[0].value)).toEqual(records.map((_, index) => index + 1));
    expect(records.map(({ utc }) => Date.parse(utc) - Date.parse(records[0].utc))).toEqual(
      records.map((_, index) => index * 1000),
    );
  },
);
