import { chmodSync, rmSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { needProgram, needRoot } from '#testing/needs';
import { scratchFolder, spawnServer } from '#testing/processes';
import { startMailServer } from '#testing/smtp';
import { HEADER, levels, PATIENTLY, rows } from '../collection/collecting.js';

const MOUNT = 'mount -t tmpfs -o size=600m,mode=755 tmpfs "$0" && exec "$@"';

async function fill(path: string) {
  for (const piece of [Buffer.alloc(2 ** 24), Buffer.alloc(4096)])
    while (
      await appendFile(path, piece).then(
        () => true,
        () => false,
      )
    );
}

test(
  'a full disk raises an alarm, refuses new data by name, and loses nothing',
  { timeout: 240_000 },
  async (context) => {
    needRoot(context);
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    const mail = await startMailServer();
    context.onTestFinished(mail.stop);
    const { admin, child } = await spawnServer({
      under: [needProgram(context, 'unshare'), '--mount', 'sh', '-c', MOUNT, folder],
      args: ['--data', folder],
      env: { SMTP_URL: mail.url, OUTSTATION_LOG_LEVEL: 'silent' },
    });
    const filler = `/proc/${child.pid}/root${folder}/filler`;
    const targets = [{ type: 'address', address: 'desk@example.org' }];
    await admin.post('/alarm-routes', { name: 'All', grouped: false, steps: [{ targets }] });
    const [weir, counter] = [await admin.addDevice(), await admin.addDevice({ kind: 'virtual' })];
    await admin.post(`/devices/${counter.id}/commands`, { text: 'BEGIN\nRA1S 1CV=1CV+1\nLOGON\nEND' });
    const upload = (from: number, to: number) =>
      admin.send('POST', `/devices/${weir.id}/files?name=${from}.csv`, Buffer.from(HEADER + rows(from, to)));
    const values = async (id: string) => (await admin.records(id)).map(({ values }) => values[0].value);
    expect((await upload(0, 1000)).body.stored).toBe(1000);
    await expect.poll(async () => (await values(counter.id)).length, PATIENTLY).toBeGreaterThan(1);

    await fill(filler);
    await expect
      .poll(() => mail.messages.map(({ text }) => text).join(), PATIENTLY)
      .toContain('nothing new is stored');
    expect(await upload(1000, 2000)).toMatchObject({
      status: 507,
      body: { detail: expect.stringContaining('disk is full') },
    });
    expect(await values(weir.id)).toEqual(levels(0, 1000));
    const counted = (await values(counter.id)).length;

    rmSync(filler);
    expect((await upload(1000, 2000)).body.stored).toBe(1000);
    await expect.poll(async () => (await values(counter.id)).length, PATIENTLY).toBeGreaterThan(counted + 2);
    const numbers = await values(counter.id);
    expect(numbers).toEqual(numbers.map((_, index) => index + 1));
    expect(await values(weir.id)).toEqual(levels(0, 2000));
  },
);
