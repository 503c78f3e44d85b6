import { createReadStream, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { restore } from '#platform';
import { newDatabase } from '#testing/database';
import { startTestServer, TEST_ENV } from '#testing/server';

/** Backups named after the commit that wrote them. They are never rewritten. */
const FOLDER = new URL('stored/', import.meta.url);

test.each(readdirSync(FOLDER))('%s opens whole, and its job runs on', async (name) => {
  const databaseUrl = await newDatabase({ empty: true });
  await restore(databaseUrl, () => createReadStream(new URL(name, FOLDER)), TEST_ENV.OUTSTATION_SECRET_KEY);
  const server = await startTestServer({ databaseUrl, frozenAt: '2026-05-01T00:05:30Z' });
  onTestFinished(() => server.stop());
  await server.settle();
  const { admin } = server;
  const [counter, weir] = (await admin.get('/devices?sort=name')).items;

  expect(counter).toMatchObject({ name: 'Counter', siteName: 'Dam' });
  expect((await admin.records(counter.id)).map(({ values }) => values[0].value)).toEqual([1, 2, 3, 4, 5]);
  expect((await admin.get('/alarms')).items).toMatchObject([{ deviceId: counter.id }]);
  expect(await admin.records(weir.id)).toMatchObject([
    { utc: '2026-04-30T23:00:00.000Z', values: [{ name: 'Level', units: 'm', value: 4.25 }] },
    { utc: '2026-04-30T23:10:00.000Z', values: [{ value: null }] },
  ]);
});
