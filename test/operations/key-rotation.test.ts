import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Secrets } from '#platform';
import { outstation } from '#testing/cli';
import { query } from '#testing/database';
import { scratchFolder } from '#testing/processes';
import { startTestServer, TEST_ENV } from '#testing/server';

const OLD_KEY = TEST_ENV.OUTSTATION_SECRET_KEY;
const JOB = 'BEGIN"PUSH"\nRA1D DO{COPYD dest=ftp://site:hunter2@files.invalid/}\nEND';
const frozenAt = '2026-03-01T01:00:00Z';

test('secrets survive a change of key, and a change that was cut off is finished', async () => {
  const data = scratchFolder();
  const [keyFile, nextKeyFile] = ['secret.key', 'secret.key.next'].map((name) => join(data, name));
  writeFileSync(keyFile, OLD_KEY);
  const before = await startTestServer({ frozenAt });
  const { databaseUrl } = before;
  const rotate = (env = {}) =>
    outstation(['admin', 'rotate-key', '--data', data], { DATABASE_URL: databaseUrl, ...env });
  const { id } = await before.admin.addDevice({ name: 'v1.2 trial', kind: 'virtual' });
  await before.command(id, JOB);
  await before.admin.post(`/devices/${id}/sources`, {
    kind: 'ftp',
    host: 'files.invalid',
    user: 'site',
    password: 'sesame',
  });
  expect(await rotate()).toMatchObject({ status: 1, stderr: expect.stringContaining('stop every one') });
  await before.stop();
  const passwordUnder = async (key: string) =>
    new Secrets(key).open(
      (await query(databaseUrl, 'SELECT sealed_secret FROM collection_source'))[0].sealed_secret,
    );

  // The command, the logger's state and the source's password.
  expect((await rotate()).stderr).toContain('encrypted anew: 3.');
  const newKey = readFileSync(keyFile, 'utf8');
  expect(await passwordUnder(newKey)).toBe('sesame');
  await expect(passwordUnder(OLD_KEY)).rejects.toThrow();

  copyFileSync(keyFile, nextKeyFile);
  writeFileSync(keyFile, OLD_KEY);
  expect((await rotate()).status).toBe(0);
  expect([readFileSync(keyFile, 'utf8'), existsSync(nextKeyFile)]).toEqual([newKey, false]);

  const chosen = 'a-key-that-the-operator-chose-themselves';
  expect((await rotate({ OUTSTATION_SECRET_KEY: newKey })).stderr).toContain('OUTSTATION_NEW_SECRET_KEY');
  expect((await rotate({ OUTSTATION_SECRET_KEY: OLD_KEY, OUTSTATION_NEW_SECRET_KEY: chosen })).status).toBe(
    1,
  );
  expect((await rotate({ OUTSTATION_NEW_SECRET_KEY: chosen })).status).toBe(0);

  const after = await startTestServer({ frozenAt, databaseUrl, env: { OUTSTATION_SECRET_KEY: chosen } });
  try {
    expect((await after.command(id, 'SHOWPROG')).output).toContain('ftp://site:****@files.invalid');
    expect((await after.admin.get(`/devices/${id}`)).name).toBe('v1.2 trial');
  } finally {
    await after.stop();
  }
});
