import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { axeViolations, openPage, screenshot } from '#testing/browser';
import { startTestServer } from '#testing/server';
import { linkedDevice, startUnit } from '#testing/units';

test("a unit's job, stores and files are read in the browser", async (context) => {
  const server = await startTestServer();
  context.onTestFinished(() => server.stop());
  const unit = await startUnit({ job: 'BEGIN"TANK"\nRA1S 1V("Depth")\nLOGON\nEND' });
  const { id } = await linkedDevice(server.admin, { primary: unit.route });
  const page = await openPage(context, server.admin);

  await page.goto(`/devices/${id}/unit`);
  await page.getByRole('group', { name: 'Running job' }).getByText('1V("Depth")').waitFor();
  await page.getByRole('cell', { name: 'TANK A data' }).waitFor();
  await page.getByRole('group', { name: 'Profile' }).waitFor();
  expect(await axeViolations(page)).toEqual([]);
  await screenshot(page, 'twin');

  await page.getByRole('link', { name: 'Files', exact: true }).click();
  for (const name of ['List the drives', 'B:/', 'JOBS/', 'TANK/'])
    await page.getByRole('button', { name, exact: true }).click();
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: 'PROGRAM.DXC' }).click();
  expect(readFileSync(await (await download).path(), 'utf8')).toContain('RA1S 1V("Depth")');
  await screenshot(page, 'drives');

  const missing = await server.admin.send('GET', `/devices/${id}/drives/file?path=/B:/NONE.TXT`);
  expect(missing.body.detail).toContain('550');
});
