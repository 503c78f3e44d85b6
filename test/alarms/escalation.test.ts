import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '#platform';
import { tokenIn, useFleet } from './fleet.js';

// Britain's clocks go forward at 01:00 UTC on 29 March 2026.
const fleet = useFleet('2026-03-28T12:00:00Z');
const advanceTo = (time: string) => fleet.advance(Date.parse(time) - fleet.now());
const inMinutes = (minutes: number) => new Date(fleet.now() + minutes * MINUTE).toISOString();
const step = (afterMinutes: number, { id }: { id: string }) => ({
  afterMinutes,
  targets: [{ type: 'user', userId: id }],
});
const RAISED = '[Warning] Weir: Stage above 100 mm';
const CLEARED = 'Cleared: Weir: Stage above 100 mm';

async function team(device = {}) {
  const organisation = await fleet.organisation({ device });
  const second = await fleet.person(await organisation.admin.addUser('operator'));
  const addRoute = (fields: object) => organisation.admin.post('/alarm-routes', { name: 'Duty', ...fields });
  return { ...organisation, second, addRoute };
}

test('a rota hands over at 09:00 local time on both sides of a change of summer time', async () => {
  const { admin, device, owner, second, addRule, addRoute } = await team();
  const fields = {
    name: 'On call',
    timeZone: 'Europe/London',
    firstHandover: '2026-03-23T09:00',
    userIds: [owner.id, second.id],
  };
  const rota = await admin.post('/alarm-rotas', fields);
  expect(rota.shifts.slice(0, 2)).toEqual([
    { userId: owner.id, from: '2026-03-23T09:00:00.000Z', until: '2026-03-30T08:00:00.000Z' },
    { userId: second.id, from: '2026-03-30T08:00:00.000Z', until: '2026-04-06T08:00:00.000Z' },
  ]);
  await addRoute({ steps: [{ targets: [{ type: 'rota', alarmRotaId: rota.id }] }] });
  const raiseAt = async (time: string, name: string) => {
    await advanceTo(time);
    await addRule({ name });
    await fleet.read(device.id, 150);
  };
  await raiseAt('2026-03-30T07:59:58Z', 'Before');
  await raiseAt('2026-03-30T07:59:59Z', 'After');
  const overrides = [{ userId: owner.id, from: '2026-03-31T00:00:00Z', until: '2026-04-01T00:00:00Z' }];
  await admin.put(`/alarm-rotas/${rota.id}`, { ...fields, overrides });
  await raiseAt('2026-03-31T12:00:00Z', 'Stand-in');
  expect(owner.subjects()).toEqual(['[Warning] Weir: Before', '[Warning] Weir: Stand-in']);
  expect(second.subjects()).toEqual(['[Warning] Weir: After']);
  expect((await admin.send('DELETE', `/alarm-rotas/${rota.id}`)).status).toBe(409);
});

test('steps and reminders run until the link is used; looking at it changes nothing', async () => {
  const { admin, device, owner, second, addRule, addRoute, alarms } = await team();
  await addRule();
  await addRoute({ steps: [step(0, owner), step(10, second)], remindEveryMinutes: 15 });
  await fleet.read(device.id, 150);
  await fleet.advance(10 * MINUTE - SECOND);
  expect(second.subjects()).toEqual([]);
  await fleet.advance(SECOND);
  const token = tokenIn(second.inbox()[0].text);
  expect(await fleet.server.nobody.post('/alarm-links/inspect', { token })).toMatchObject({ waiting: 1 });
  await fleet.advance(5 * MINUTE);

  const altered = token.slice(0, 30) + (token[30] === 'A' ? 'B' : 'A') + token.slice(31);
  expect(
    (await fleet.server.nobody.send('POST', '/alarm-links/acknowledge', { token: altered })).status,
  ).toBe(404);
  await fleet.server.nobody.post('/alarm-links/acknowledge', { token });
  await fleet.advance(2 * HOUR);
  await fleet.read(device.id, 50);
  expect(owner.subjects()).toEqual([RAISED, `Reminder: ${RAISED}`, CLEARED]);
  expect(second.subjects()).toEqual([`Escalated: ${RAISED}`, `Reminder: ${RAISED}`, CLEARED]);

  const alarm = await admin.get(`/alarms/${(await alarms())[0].id}`);
  expect(alarm.history.map(({ type }: any) => type)).toEqual([
    'raised',
    'escalated',
    'acknowledged',
    'returned',
  ]);
  expect((await admin.get(`/messages/${alarm.notices[1].messageId}`)).text).not.toContain(token);
  await fleet.advance(3 * DAY);
  expect((await fleet.server.nobody.send('POST', '/alarm-links/inspect', { token })).status).toBe(404);
});

test('a shelved alarm is silent through its comings and goings, and calls again if it is active at the end', async () => {
  const { admin, device, owner, second, addRule, addRoute, alarms } = await team();
  await addRule();
  await addRoute({ steps: [step(0, owner), step(10, second)] });
  await fleet.read(device.id, 150);
  const [{ id }] = await alarms();
  await admin.post(`/alarms/${id}/shelve`, { until: inMinutes(60) });
  for (const value of [50, 150]) await fleet.read(device.id, value);
  await fleet.advance(59 * MINUTE);
  expect([owner.subjects(), second.subjects()]).toEqual([[RAISED], []]);
  await fleet.advance(MINUTE);
  expect(owner.subjects()).toEqual([RAISED, RAISED]);

  await admin.post(`/alarms/${id}/out-of-service`);
  await fleet.read(device.id, 50);
  await fleet.advance(5 * DAY);
  expect(await alarms()).toMatchObject([{ state: 'out_of_service' }]);
  await admin.post(`/alarms/${id}/restore`);
  expect(await alarms()).toMatchObject([{ state: 'closed' }]);
  expect(second.subjects()).toEqual([]);
});

test('an alarm that chatters makes one mail, and one more when it has settled', async () => {
  const { device, owner, addRule } = await team();
  await addRule();
  for (const value of [150, 50, 150, 50, 150, 50]) await fleet.read(device.id, value);
  await fleet.advance(MINUTE);
  expect(owner.subjects()).toEqual([RAISED, CLEARED]);
});

test('maintenance holds an alarm back until its window ends', async () => {
  const { admin, device, owner, addRule, alarms } = await team({ tags: ['river'] });
  await addRule();
  await admin.post('/maintenance-windows', {
    reason: 'Dredging',
    tag: 'river',
    startsAt: inMinutes(0),
    endsAt: inMinutes(60),
  });
  await fleet.read(device.id, 150);
  await fleet.advance(59 * MINUTE);
  expect([await alarms(), owner.subjects()]).toMatchObject([[{ state: 'suppressed' }], []]);
  await fleet.advance(MINUTE);
  expect(owner.subjects()).toEqual([RAISED]);
});

test('quiet hours hold a warning until morning, but not a critical alarm', async () => {
  const { admin, device, owner, addRule } = await team();
  await advanceTo('2026-04-20T22:00:00Z');
  await admin.put('/me/alarm-contact', {
    phone: null,
    quietHours: { from: '22:00', until: '07:00', timeZone: 'Europe/London' },
  });
  await addRule();
  await addRule({ name: 'Flood', severity: 'critical' });
  await admin.post('/alarm-routes', { name: 'All', steps: [step(0, owner)] });
  await fleet.read(device.id, 150);
  await advanceTo('2026-04-21T05:59:59Z');
  expect(owner.subjects()).toEqual(['[CRITICAL] Weir: Flood']);
  await fleet.advance(SECOND);
  expect(owner.subjects()).toEqual(['[CRITICAL] Weir: Flood', RAISED]);
});

test('routes choose by severity and tag; one that reaches nobody is flagged and falls back to operators', async () => {
  const { admin, device, owner, second, addRule, addRoute } = await team({ tags: ['river'] });
  await addRoute({ severities: ['critical'], steps: [step(0, second)] });
  expect((await addRoute({ tags: ['bore'], steps: [step(0, second)] })).warnings).toEqual([
    'No device has these sites and tags.',
  ]);
  await addRoute({ tags: ['river'], steps: [step(0, owner)] });
  await addRule();
  await fleet.read(device.id, 150);
  expect([owner.subjects(), second.subjects()]).toEqual([[RAISED], []]);

  const sms = await admin.post('/notification-channels', { name: 'SMS', settings: { kind: 'gsm' } });
  const route = await addRoute({
    steps: [{ targets: [{ type: 'user', userId: second.id, notificationChannelId: sms.id }] }],
  });
  expect(route.warnings).toEqual(['Step 1 reaches nobody: Duty operator has no phone number.']);
  await addRule({ name: 'Another' });
  await fleet.read(device.id, 150);
  expect(second.subjects()).toEqual(['[Warning] Weir: Another']);
});

test('timers outlive a restart, and reminders missed meanwhile make one', async () => {
  const { device, owner, second, addRule, addRoute } = await team();
  await addRule();
  await addRoute({ steps: [step(0, owner), step(60, second)], remindEveryMinutes: 7 });
  await fleet.read(device.id, 150);
  await fleet.restartAfter(59 * MINUTE);
  expect([owner.subjects(), second.subjects()]).toEqual([[RAISED, `Reminder: ${RAISED}`], []]);
  await fleet.advance(MINUTE);
  expect(second.subjects()).toEqual([`Escalated: ${RAISED}`]);
});
