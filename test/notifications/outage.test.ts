import { expect, test, vi } from 'vitest';
import { newDatabase, query } from '#testing/database';
import { freePort } from '#testing/ports';
import { scratchFolder, spawnServer } from '#testing/processes';
import { startMailServer } from '#testing/smtp';

const ALARMS = 1000;
const PATIENTLY = { timeout: 180_000, interval: 100 };

test(
  'with workers killed and the mail server down, every alarm is delivered',
  { timeout: 400_000 },
  async (context) => {
    const mailPort = await freePort();
    const env = { DATABASE_URL: await newDatabase(), SMTP_URL: `smtp://127.0.0.1:${mailPort}` };
    const start = (role: string) => spawnServer({ env, args: ['--data', scratchFolder(), '--role', role] });
    const [{ admin }, firstWorker] = await Promise.all([start('api'), start('worker')]);
    await admin.patch('/alarm-settings', {
      logger: { maxAgeHours: null },
      health: { 'channel-failing': { enabled: false } },
    });
    await admin.post('/alarm-routes', {
      name: 'Each',
      grouped: false,
      steps: [{ targets: [{ type: 'address', address: 'desk@example.org' }] }],
    });
    for (let device = 0; device < ALARMS / 100; device++) {
      const { id } = await admin.addDevice({ name: `Weir ${device}` });
      const rows = Array.from(
        { length: 100 },
        (_, index) => `2026/03/02 06:10:00.000,n,,${index + 1},1,"gate ${index + 1}"\n`,
      );
      const file = `"Timestamp","TZ","Stage (mm)","A.ALnum","A.ALstate","A.ALtext"\n${rows.join('')}`;
      await admin.post(`/devices/${id}/files?name=alarms.csv`, Buffer.from(file));
    }
    await vi.waitFor(
      async () =>
        expect((await admin.get('/notification-channels')).items[0].lastError).toContain('ECONNREFUSED'),
      PATIENTLY,
    );
    await firstWorker.kill();

    const mail = await startMailServer(mailPort);
    context.onTestFinished(mail.stop);
    const secondWorker = await start('worker');
    await vi.waitFor(() => expect(mail.messages.length).toBeGreaterThan(ALARMS / 4), {
      ...PATIENTLY,
      interval: 5,
    });
    await secondWorker.kill();
    expect(mail.messages.length).toBeLessThan(ALARMS);
    await start('worker');
    const delivered = () => query(env.DATABASE_URL, "SELECT FROM outbox_message WHERE state = 'delivered'");
    await vi.waitFor(async () => expect((await delivered()).length).toBe(ALARMS), {
      ...PATIENTLY,
      interval: 500,
    });

    const distinct = (field: 'subject' | 'messageId') =>
      new Set(mail.messages.map((message) => message[field])).size;
    expect([distinct('subject'), distinct('messageId')]).toEqual([ALARMS, ALARMS]);
    console.log(
      `${ALARMS} alarms delivered; ${mail.messages.length - ALARMS} came twice, with the same Message-ID`,
    );
  },
);
