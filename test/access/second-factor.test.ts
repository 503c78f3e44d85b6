import { TOTP } from 'otpauth';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Clock, DAY, MINUTE } from '#platform';
import { axeViolations, openPage, screenshot } from '#testing/browser';
import { Client, PASSWORD } from '#testing/client';
import { startTestServer, type TestServer } from '#testing/server';

/** The key of RFC 6238's test vectors. */
const RFC_SECRET = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer({ frozenAt: '2033-05-18T03:33:20Z' })));
afterAll(() => server.stop());

const codeNow = (secret = RFC_SECRET) =>
  new TOTP({ secret }).generate({ timestamp: server.service(Clock).now().getTime() });
const signIn = (email: string, code?: string) =>
  server.nobody.send('POST', '/session', { email, password: PASSWORD, code });
const statusOfMe = async (client: Client) => (await client.send('GET', '/me')).status;

async function enrol(email: string, code = codeNow()) {
  const client = await server.admin.addUser('operator', email);
  await client.post('/me/second-factor', { secret: RFC_SECRET, code, currentPassword: PASSWORD });
  server.skip(MINUTE);
  return (await client.get('/me')).user;
}

test("RFC 6238's code is accepted, and signing in then needs a fresh one", async () => {
  expect(await enrol('coded@example.org', '279037')).toMatchObject({ hasSecondFactor: true });
  expect((await signIn('coded@example.org')).body.code).toBe('needs-code');
  expect((await signIn('coded@example.org', '279037')).status).toBe(400);
  expect((await signIn('coded@example.org', codeNow())).status).toBe(204);
  expect((await signIn('coded@example.org', codeNow())).status).toBe(400);
  expect(JSON.stringify(await server.admin.get('/audit'))).not.toContain(RFC_SECRET);
});

test('knowing the password gives five guesses at the code', async () => {
  await enrol('guesser@example.org');
  for (let guess = 0; guess < 5; guess++) expect((await signIn('guesser@example.org', '1')).status).toBe(400);
  expect((await signIn('guesser@example.org', codeNow())).status).toBe(429);
});

test('a reset link does not get round it, and an admin can remove it', async () => {
  const { id } = await enrol('lost@example.org');
  const { link } = await server.admin.post(`/users/${id}/password-reset`);
  const form = { token: new URL(link).hash.slice(1), newPassword: 'gravel kettle lantern' };
  const reset = () => server.nobody.send('POST', '/password-resets/use', form);
  expect((await reset()).body.code).toBe('needs-code');
  await server.admin.delete(`/users/${id}/second-factor`);
  expect((await reset()).status).toBe(204);
});

test.each(['password1234', 'qwertyuiop12', 'aaaaaaaaaaaaaaaa', 'Outstation123'])(
  '%s is refused as a password',
  async (newPassword) => {
    const client = await server.admin.addUser('viewer');
    const { body } = await client.send('POST', '/me/password', { currentPassword: PASSWORD, newPassword });
    expect(body.errors).toMatchObject([
      { field: 'newPassword', message: expect.stringContaining('too easy to guess') },
    ]);
  },
);

test('a session ends after three idle days, or when its user or an admin says so', async () => {
  const busy = await server.admin.addUser('viewer', 'roaming@example.org');
  const another = async () => server.nobody.withSessionOf(await signIn('roaming@example.org'));
  const idle = await another();
  for (let day = 0; day < 3; day++) {
    server.skip(DAY);
    expect(await statusOfMe(busy)).toBe(200);
  }
  expect(await statusOfMe(idle)).toBe(401);

  const elsewhere = await another();
  expect((await busy.get('/me/sessions')).items.map(({ current }) => current).sort()).toEqual([false, true]);
  await busy.delete('/me/sessions');
  expect([await statusOfMe(busy), await statusOfMe(elsewhere)]).toEqual([200, 401]);
  await server.admin.delete(`/users/${(await busy.get('/me')).user.id}/sessions`);
  expect(await statusOfMe(busy)).toBe(401);
});

test('it is turned on and used in the browser', async (context) => {
  const page = await openPage(context, await server.admin.addUser('viewer', 'phone@example.org'));
  await page.goto('/settings/account');
  await page.getByRole('button', { name: 'Turn on' }).click();
  const dialog = page.getByRole('dialog');
  const secret = await dialog.locator('code').innerText();
  await dialog.getByLabel('Code from').fill(codeNow(secret));
  await dialog.getByLabel('Current password').fill(PASSWORD);
  await screenshot(page, 'second-factor');
  await dialog.getByRole('button', { name: 'Turn on' }).click();
  await page.getByText('On. Signing in needs a code').waitFor();

  server.skip(MINUTE);
  await page.context().clearCookies();
  await page.reload();
  await page.getByLabel('Email').fill('phone@example.org');
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByLabel('Code from').fill(codeNow(secret));
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByRole('heading', { name: 'Your account' }).waitFor();
  await screenshot(page, 'account');
});

test('where it is required, a member can do nothing but turn it on', async (context) => {
  const admin = await server.admin.addOrganisation();
  const viewer = await admin.addUser('viewer');
  const { token } = await admin.post('/tokens', { name: 'Script', role: 'viewer' });
  const page = await openPage(context, admin);
  await page.goto('/settings/organisation');
  await screenshot(page, 'organisation');
  await page.getByRole('button', { name: 'Require it' }).click();
  await page.getByRole('heading', { name: 'Turn on a second factor' }).waitFor();

  expect((await viewer.send('GET', '/devices')).body).toMatchObject({
    status: 403,
    code: 'needs-second-factor',
  });
  await expect(viewer.socket()).rejects.toThrow('requires a second factor');
  await new Client(server.url, { authorization: `Bearer ${token}` }).get('/devices');

  await page.getByLabel('Code from').fill(codeNow(await page.locator('code').innerText()));
  await page.getByLabel('Current password').fill(PASSWORD);
  await screenshot(page, 'must-enrol');
  expect(await axeViolations(page)).toEqual([]);
  await page.getByRole('button', { name: 'Turn on' }).click();
  await page.getByRole('button', { name: 'Make it optional' }).click();
  await page.getByRole('button', { name: 'Require it' }).waitFor();
  expect((await viewer.send('GET', '/devices')).status).toBe(200);
});
