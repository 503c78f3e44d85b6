import { expect, test } from 'vitest';
import { DemoService } from '#fleet/demo';
import { openPage, PATIENTLY, screenshot } from '#testing/browser';
import { startTestServer } from '#testing/server';

test('the demo fleet is live, goes in one click, and does not come back', async (context) => {
  const server = await startTestServer({ demo: true, frozenAt: '2026-05-01T09:00:05Z' });
  context.onTestFinished(() => server.stop());
  const { admin } = server;
  const items = async (path: string) => (await admin.get(path)).items;
  await server.settle();
  await server.advance(30_000);

  const devices = await items('/devices');
  expect(devices).toHaveLength(4);
  for (const { id, demo, state } of devices) {
    expect({ demo, state }).toMatchObject({ demo: true, state: expect.stringMatching(/^(ok|alarm)$/) });
    const records = await admin.records(id);
    expect(records[0].utc).toMatch(/^2026-04-30T09:00:[13]0/);
    expect(records.at(-1).utc).toMatch(/^2026-05-01T09:00:30/);
    expect(records.at(-1).values.filter(({ value }) => typeof value !== 'number')).toEqual([]);
  }

  const page = await openPage(context, await admin.addUser('admin'));
  await page.goto('/');
  await page.getByRole('link', { name: 'Spillway weir', exact: true }).waitFor();
  await screenshot(page, 'demo-fleet');
  await page.getByRole('link', { name: 'Spillway weir', exact: true }).click();
  await page.getByRole('img', { name: /^Chart of .*Stage/ }).waitFor();
  await screenshot(page, 'demo-device');
  await page.goto(`/boards/${(await items('/boards'))[0].id}`);
  await page.getByRole('img', { name: /^Chart of .*Upstream/ }).waitFor();
  await screenshot(page, 'demo-board');

  const dam = (await items('/sites')).find(({ name }) => name === 'Demo dam');
  const own = await admin.addDevice({ siteId: dam.id });
  await page.getByRole('button', { name: 'Remove the demo fleet' }).click();
  await expect.poll(() => items('/sites'), PATIENTLY).toMatchObject([{ id: dam.id, demo: false }]);
  await page.getByRole('note').waitFor({ state: 'detached' });
  await server.service(DemoService).addOnce((await admin.get('/me')).organisation.id);
  expect(await items('/devices')).toMatchObject([{ id: own.id }]);
  expect(await items('/boards')).toEqual([]);
});
