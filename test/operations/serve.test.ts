import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outstation } from '#testing/cli';
import { Client, PASSWORD } from '#testing/client';
import { newDatabase } from '#testing/database';
import { freePort } from '#testing/ports';
import { scratchFolder, spawnServer } from '#testing/processes';

const KEY_IN_FOLDER = { OUTSTATION_SECRET_KEY: undefined };
const serveFolder = (data: string) => spawnServer({ env: KEY_IN_FOLDER, args: ['--data', data] });
const postgresPid = (data: string) =>
  Number(readFileSync(join(data, 'postgres/postmaster.pid'), 'utf8').split('\n')[0]);
const deviceNames = async (client: Client) =>
  (await client.get('/devices')).items.map(({ name }: any) => name).sort();

test('an embedded server keeps its data through a kill, a backup and a restore', async () => {
  // The scratch folder is private, as root's home is.
  const scratch = scratchFolder();
  const [data, restored, backup] = ['data', 'restored', 'fleet.backup'].map((name) => join(scratch, name));
  const first = await serveFolder(data);
  const token = /\/join#(\S+)/.exec(first.greeting)![1];
  await new Client(first.url, {}).post('/invitations/accept', {
    token,
    name: 'Owner',
    email: 'owner@example.org',
    password: PASSWORD,
  });
  const device = await first.admin.addDevice({ name: 'Spillway' });
  const file = '"Timestamp","TZ","Level (m)"\r\n2026/03/01 00:00:00.000,n,4.25\r\n';
  await first.admin.post(`/devices/${device.id}/files?name=a.csv`, Buffer.from(file));
  await first.kill();

  const second = await serveFolder(data);
  expect(second.greeting).not.toContain('/join');
  expect(await deviceNames(second.admin)).toEqual(['Spillway']);
  expect((await outstation(['backup', backup, '--data', data])).stderr).toContain('holds the secret key');
  expect(statSync(backup).mode & 0o077).toBe(0);
  expect((await outstation(['restore', backup, '--data', data])).stderr).toContain('already in use');
  expect(postgresPid(data)).toBeGreaterThan(0);
  expect(await second.stop()).toBe(0);
  expect(() => postgresPid(data)).toThrow(/ENOENT/);

  const cut = join(scratch, 'cut.backup');
  writeFileSync(cut, readFileSync(backup).subarray(0, -9));
  expect(await outstation(['restore', cut, '--data', restored])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not restored'),
  });
  expect((await outstation(['restore', backup, '--data', restored])).status).toBe(0);
  expect(readFileSync(join(restored, 'secret.key'))).toEqual(readFileSync(join(data, 'secret.key')));

  const reset = await outstation(['admin', 'reset-password', 'owner@example.org', '--data', restored]);
  const third = await serveFolder(restored);
  const form = { token: new URL(reset.stdout).hash.slice(1), newPassword: 'chosen after the restore' };
  const owner = third.admin.withSessionOf(
    await new Client(third.url, {}).send('POST', '/password-resets/use', form),
  );
  expect(await owner.records(device.id)).toMatchObject([{ values: [{ name: 'Level', value: 4.25 }] }]);
  expect(await owner.post(`/devices/${device.id}/files?name=a.csv`, Buffer.from(file))).toMatchObject({
    stored: 0,
    duplicates: 1,
  });
  await owner.addDevice({ name: 'Toe drain' });
  expect(await deviceNames(owner)).toEqual(['Spillway', 'Toe drain']);

  expect((await fetch(`${third.url}/readyz`)).status).toBe(200);
  expect((await fetch(`${third.url}/metrics`)).status).toBe(401);
  expect(await (await fetch(`${third.url}/metrics`, { headers: third.admin.headers })).text()).toContain(
    'outstation_queue_depth',
  );
}, 240_000);

async function refusal(env: Record<string, string>, args: string[] = []) {
  const { status, stderr } = await outstation(['serve', '--data', scratchFolder(), ...args], env);
  expect(stderr.trim().split('\n')).toHaveLength(1);
  return `${status} ${stderr.trim()}`;
}

test('a bad setting stops start-up with one line', async () => {
  expect(await refusal({ SMTP_URL: 'mail.example.org' })).toBe(
    '1 outstation: SMTP_URL: must look like smtp://host:port',
  );
  expect(await refusal({ OUTSTATION_BOOTSTRAP_TOKEN: 'short' })).toMatch(/^1 .*32 characters/);
  expect(await refusal({}, ['--role', 'cook'])).toMatch(/^2 .*api, worker, gateway/);
  const closed = await freePort();
  expect(await refusal({ DATABASE_URL: `postgres://u:p@127.0.0.1:${closed}/x` })).toMatch(
    /^1 .*DATABASE_URL.*ECONNREFUSED/,
  );
  expect(
    await refusal({ DATABASE_URL: await newDatabase(), REDIS_URL: `redis://127.0.0.1:${closed}` }),
  ).toMatch(/^1 .*REDIS_URL.*ECONNREFUSED/);
});

test('a taken port stops start-up with one line', async () => {
  const port = await freePort();
  const squatter = createServer().listen(port, '127.0.0.1');
  await once(squatter, 'listening');
  onTestFinished(() => void squatter.close());
  expect(await refusal({ DATABASE_URL: await newDatabase() }, ['--port', String(port)])).toBe(
    `1 outstation: cannot listen on 127.0.0.1:${port}: the port is taken; choose another with --port`,
  );
});
