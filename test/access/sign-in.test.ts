import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { SocketsGateway } from '#apps/api';
import { DAY, HOUR, MINUTE } from '#platform';
import { Client, PASSWORD } from '#testing/client';
import { startTestServer, type TestServer } from '#testing/server';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer({ frozenAt: '2026-05-01T00:00:00Z' })));
afterAll(() => server.stop());

const tokenOf = (link: string) => new URL(link).hash.slice(1);
const signIn = (email: string, password = PASSWORD) =>
  server.nobody.send('POST', '/session', { email, password });
const statusOfMe = async (client: Client) => (await client.send('GET', '/me')).status;

test('the printed link creates one admin, once', async () => {
  const form = {
    token: tokenOf(server.firstAdminLink!),
    name: 'Owner',
    email: 'Owner@Example.org',
    password: PASSWORD,
  };
  const owner = server.nobody.withSessionOf(await server.nobody.send('POST', '/invitations/accept', form));
  expect(await owner.get('/me')).toMatchObject({ role: 'admin', user: { email: 'owner@example.org' } });
  expect(
    (await server.nobody.send('POST', '/invitations/accept', { ...form, email: 'b@example.org' })).status,
  ).toBe(404);
});

test('the last admin can be neither demoted nor removed', async () => {
  const admin = await server.admin.addOrganisation();
  const { user } = await admin.get('/me');
  expect((await admin.send('PATCH', `/users/${user.id}`, { role: 'viewer' })).status).toBe(409);
  expect((await admin.send('DELETE', `/users/${user.id}`)).status).toBe(409);
});

test('an invitation gives its own address and role, and expires', async () => {
  const { link } = await server.admin.post('/invitations', { email: 'invited@example.org', role: 'viewer' });
  const form = { token: tokenOf(link), name: 'Guest', email: 'other@example.org', password: PASSWORD };
  const guest = server.nobody.withSessionOf(await server.nobody.send('POST', '/invitations/accept', form));
  expect(await guest.get('/me')).toMatchObject({ role: 'viewer', user: { email: 'invited@example.org' } });

  const late = await server.admin.post('/invitations', { email: 'late@example.org', role: 'viewer' });
  await server.advance(8 * DAY);
  expect(
    (await server.nobody.send('POST', '/invitations/inspect', { token: tokenOf(late.link) })).status,
  ).toBe(404);
});

test('guessing a password is stopped for a quarter of an hour', async () => {
  await server.admin.addUser('viewer', 'guessed@example.org');
  for (let guess = 0; guess < 10; guess++)
    expect((await signIn('guessed@example.org', 'wrong')).status).toBe(401);
  const locked = await signIn('guessed@example.org');
  expect([locked.status, locked.headers.get('retry-after')]).toEqual([429, '900']);
  await server.advance(15 * MINUTE);
  expect((await signIn('guessed@example.org')).status).toBe(204);
});

test('an unknown account and a wrong password get the same answer', async () => {
  await server.admin.addUser('viewer', 'known@example.org');
  expect((await signIn('unknown@example.org')).body).toEqual(
    (await signIn('known@example.org', 'wrong')).body,
  );
});

test('changing a password needs the old one and ends every other session', async () => {
  const first = await server.admin.addUser('viewer', 'changer@example.org');
  const second = server.nobody.withSessionOf(await signIn('changer@example.org'));
  const newPassword = 'another long password';
  const refused = await first.send('POST', '/me/password', { currentPassword: 'wrong', newPassword });
  expect(refused.body.errors).toEqual([
    { field: 'currentPassword', message: 'The current password is wrong' },
  ]);

  const renewed = first.withSessionOf(
    await first.send('POST', '/me/password', { currentPassword: PASSWORD, newPassword }),
  );
  expect([await statusOfMe(renewed), await statusOfMe(second)]).toEqual([200, 401]);
  expect((await signIn('changer@example.org', newPassword)).status).toBe(204);
  expect(JSON.stringify(await server.admin.get('/audit'))).not.toContain(newPassword);
});

test('a reset link works once and for an hour', async () => {
  const { user } = await (await server.admin.addUser('viewer')).get('/me');
  const use = async (link: string) =>
    (
      await server.nobody.send('POST', '/password-resets/use', {
        token: tokenOf(link),
        newPassword: 'reset to this one',
      })
    ).status;
  const stale = await server.admin.post(`/users/${user.id}/password-reset`);
  await server.advance(HOUR);
  expect(await use(stale.link)).toBe(404);
  const { link } = await server.admin.post(`/users/${user.id}/password-reset`);
  expect([await use(link), await use(link)]).toEqual([204, 404]);
  expect((await signIn(user.email, 'reset to this one')).status).toBe(204);
});

test('a cookie changes nothing from another site, and opens no socket there', async () => {
  const { cookie } = (await server.admin.addUser('operator')).headers;
  const elsewhere = new Client(server.url, { cookie, origin: 'https://elsewhere.example.org' });
  expect((await elsewhere.send('POST', '/sites', { name: 'Forged' })).body.code).toBe('cross-site');
  expect((await new Client(server.url, { cookie }).send('POST', '/sites', { name: 'Forged' })).status).toBe(
    403,
  );
  await expect(elsewhere.socket()).rejects.toThrow();
  expect((await server.admin.get('/sites')).items).toEqual([]);
});

test('a token works until it expires or is revoked, and its socket ends with it', async () => {
  const clientOf = ({ token }: any) => new Client(server.url, { authorization: `Bearer ${token}` });
  const expired = await server.admin.post('/tokens', {
    name: 'old',
    role: 'viewer',
    expiresAt: '2026-01-01T00:00:00Z',
  });
  expect(await statusOfMe(clientOf(expired))).toBe(401);

  const script = await server.admin.post('/tokens', { name: 'script', role: 'viewer' });
  const socket = await clientOf(script).socket();
  expect(JSON.stringify(await server.admin.get('/tokens'))).not.toContain(script.token);
  await server.admin.delete(`/tokens/${script.id}`);
  expect(await statusOfMe(clientOf(script))).toBe(401);
  await server.service(SocketsGateway).dropSignedOut();
  await vi.waitFor(() => expect(socket.connected).toBe(false), 20_000);
});

test('the audit trail tells who changed what', async () => {
  const operator = await server.admin.addUser('operator', 'audited@example.org');
  const device = await operator.addDevice();
  await operator.patch(`/devices/${device.id}`, { name: 'Upper weir' });
  expect((await server.admin.get(`/audit?deviceId=${device.id}`)).items).toMatchObject([
    {
      actor: 'audited@example.org',
      action: 'Change a device',
      detail: { name: 'Upper weir' },
      outcome: 'done',
    },
    { actor: 'audited@example.org', action: 'Add a device', outcome: 'done' },
  ]);
});

test.each([
  [{ name: 'Half \ud800' }, 'name'],
  [{ name: 'Script', expiresAt: '0001-01-01T00:00:00+14:00' }, 'expiresAt'],
])('%j, which could not be stored, is refused by its field', async (fields, field) => {
  const { body } = await server.admin.send('POST', '/tokens', { role: 'viewer', ...fields });
  expect(body).toMatchObject({ status: 400, errors: [{ field }] });
});
