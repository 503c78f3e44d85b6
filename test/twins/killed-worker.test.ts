import { expect, test, vi } from 'vitest';
import { newDatabase } from '#testing/database';
import { spawnServer } from '#testing/processes';
import { startUnit } from '#testing/units';
import { deviceServer, PATIENTLY } from './wires.js';

test('a worker killed in mid-command leaves one conversation at a time, and nothing unsafe is sent twice', async () => {
  const env = { DATABASE_URL: await newDatabase() };
  const start = (role: string) => spawnServer({ env, args: ['--role', role] });
  const [{ admin }, ...workers] = await Promise.all([start('api'), start('worker'), start('worker')]);
  const unit = await startUnit();
  const conversations = { open: 0, most: 0 };
  const { port } = await deviceServer((socket) => {
    conversations.most = Math.max(conversations.most, ++conversations.open);
    unit.connect(socket.once('close', () => conversations.open--));
  });
  const { id } = await admin.addDevice({ link: { type: 'tcp', host: '127.0.0.1', port } });
  await vi.waitUntil(async () => (await admin.get(`/devices/${id}/twin`)).profile, PATIENTLY);
  const contacts = await Promise.all(
    workers.map(async ({ url }) => (await fetch(`${url}/metrics`, { headers: admin.headers })).text()),
  );
  const holder = workers[contacts.findIndex((metrics) => metrics.includes('outstation_unit_contacts 1'))];

  const unsafe = admin.post(`/devices/${id}/commands`, { text: '1CV=1CV+1\nPAUSE 5000' });
  await vi.waitUntil(() => unit.logger.engine.view().variables[1], { ...PATIENTLY, interval: 10 });
  await holder.kill();
  const later = await admin.post(`/devices/${id}/commands`, { text: '1CV' });

  await expect
    .poll(() => admin.get(`/devices/${id}/commands/${later.id}`), PATIENTLY)
    .toMatchObject({ state: 'done', output: '1CV 1.0\r\n' });
  expect(await admin.get(`/devices/${id}/commands/${(await unsafe).id}`)).toMatchObject({ state: 'unknown' });
  expect(conversations.most).toBe(1);
}, 240_000);
