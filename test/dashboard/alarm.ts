import { vi } from 'vitest';
import { PATIENTLY } from '#testing/browser';
import type { TestServer } from '#testing/server';

/** Fills the alarm pages, and returns the link by which the alarm is acknowledged. */
export async function raiseAlarm({ admin, database }: TestServer, deviceId: string): Promise<string> {
  const userIds = (await admin.get('/users')).items.map(({ id }: any) => id);
  const rota = await admin.post('/alarm-rotas', {
    name: 'Duty',
    timeZone: 'UTC',
    firstHandover: '2026-01-05T09:00',
    userIds,
  });
  const steps = [
    { targets: [{ type: 'rota', alarmRotaId: rota.id }] },
    { afterMinutes: 15, targets: [{ type: 'operators' }] },
  ];
  await admin.post('/alarm-routes', { name: 'Everything', steps });
  await admin.post('/alarm-rules', {
    deviceId,
    channelName: 'Tailwater',
    condition: { type: 'above', limit: 100 },
    maxAgeHours: null,
  });
  const file = 'Timestamp,TZ,Tailwater (mm)\n2026/03/02 06:00:00.000,n,90\n2026/03/02 06:10:00.000,n,120\n';
  await admin.post(`/devices/${deviceId}/files?name=tailwater.csv`, Buffer.from(file));
  const message = await vi.waitFor(
    () => database.prisma.outboxMessage.findFirstOrThrow({ where: { origin: 'alarm' } }),
    PATIENTLY,
  );
  return (message.content as any).actions[0].url;
}
