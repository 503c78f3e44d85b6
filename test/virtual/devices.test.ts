import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { DEVICE_MODELS } from '#contracts/devices';
import { TurnsDuty } from '#fleet/virtual';
import { HOUR, MINUTE, SECOND } from '#platform';
import { startMailServer } from '#testing/smtp';
import { startTestServer, type TestServer } from '#testing/server';

const START = Date.parse('2026-10-24T22:00:00Z');
let server: TestServer;
let mail: Awaited<ReturnType<typeof startMailServer>>;

beforeAll(async () => {
  mail = await startMailServer();
  server = await startTestServer({ frozenAt: new Date(START).toISOString(), env: { SMTP_URL: mail.url } });
});
afterAll(async () => {
  await server.stop();
  await mail.stop();
});

async function running(job: string, wiring?: object, fields: object = {}) {
  const { id } = await server.admin.addDevice({ kind: 'virtual', ...fields });
  if (wiring) await server.admin.put(`/devices/${id}/inputs`, wiring);
  expect(await server.command(id, job)).toMatchObject({ state: 'done' });
  return id as string;
}

const wire = (terminal: string, source: object) => ({ terminals: [{ terminal, source }] });
const column = async (id: string, index = 0) =>
  (await server.admin.records(id))
    .filter(({ type }) => type === 'data')
    .map(({ values }) => values[index].value ?? values[index].quality);
const finish = (id: string) => server.admin.delete(`/devices/${id}`);

test("the logger's clock follows summer time, and no scan is lost in the repeated hour", async () => {
  const id = await running('BEGIN RA30M 1CV=1CV+1 LOGON END', undefined, { timeZone: 'Europe/Berlin' });
  for (let step = 0; step < 8; step++) await server.advance(step === 3 ? 45 * MINUTE : 30 * MINUTE);
  await server.advance(SECOND);
  const records = await server.admin.records(id);
  expect(records.map(({ time }) => time.slice(11, 16))).toEqual([
    '00:30',
    '01:00',
    '01:30',
    '02:00',
    '02:30',
    '02:00',
    '02:30',
    '03:00',
  ]);
  expect(records.map(({ utc }) => (Date.parse(utc) - START) / (30 * MINUTE))).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8,
  ]);
  await finish(id);
});

test('a command is answered without echo or prompt, and an unwired terminal gives no number', async () => {
  const id = await running('S1=0,50,0,1000"kPa"', wire('1V', { kind: 'signal', signal: '250' }));
  expect((await server.command(id, '1V(S1,"Inlet",FF2)')).output.trim()).toBe('Inlet 12.50 kPa');
  expect((await server.command(id, '2V')).output).toContain('NotYetSet');
});

test('an error in a job names its line, column and cause', async () => {
  const { id } = await server.admin.addDevice({ kind: 'virtual' });
  const reply = await server.command(id, 'BEGIN"BAD"\nRA1S 1V(ZZ9)\nEND');
  expect(reply).toMatchObject({
    state: 'failed',
    error: expect.stringMatching(/^Line 2, column 9: .*ZZ9/),
    output: expect.stringMatching(/E\d+/),
  });
});

test('wiring that cannot work is refused by field', async () => {
  const { id } = await server.admin.addDevice({ kind: 'virtual' });
  const refusal = async (wiring: object) =>
    (await server.admin.send('PUT', `/devices/${id}/inputs`, wiring)).body.errors[0].field;
  expect(await refusal(wire('1V', { kind: 'signal', signal: 'wobble(1)' }))).toBe(
    'terminals.0.source.signal',
  );
  expect(await refusal(wire('99V', { kind: 'signal', signal: '1' }))).toBe('terminals.0.terminal');
  expect(
    (await server.admin.send('POST', `/devices/${id}/inputs/values`, { values: { '1V': 1 } })).body.detail,
  ).toContain('not wired');
});

test("pushed values go stale, and feed another device's job and a recording", async () => {
  const gauge = await running(
    'BEGIN RA1M 1V LOGON END',
    wire('1V', { kind: 'pushed', staleAfterSeconds: 150 }),
  );
  await server.admin.post(`/devices/${gauge}/inputs/values`, { values: { '1v': 40 } });
  await server.advance(MINUTE);
  const [{ id: channelId }] = (await server.admin.get(`/devices/${gauge}/channels`)).items;
  const follower = await running(
    'BEGIN RA1M 1V(2) LOGON END',
    wire('1V', { kind: 'channel', channelId, staleAfterSeconds: 90 }),
  );
  for (let minute = 0; minute < 3; minute++) await server.advance(MINUTE);
  expect(await column(gauge)).toEqual([40, 40, 'not-yet-set', 'not-yet-set']);
  const followed = await column(follower);
  expect([followed[0], followed.at(-1)]).toEqual([80, 'not-yet-set']);

  const times = (await server.admin.records(gauge)).map(({ utc }) => utc);
  const replay = await running(
    'BEGIN RA1M 1V LOGON END',
    wire('1V', { kind: 'recording', channelId, from: times[0], to: times[3] }),
  );
  for (let minute = 0; minute < 6; minute++) await server.advance(MINUTE);
  expect(await column(replay)).toEqual([40, 'not-yet-set', 40, 40, 'not-yet-set', 40]);
  for (const id of [gauge, follower, replay]) await finish(id);
});

test('a scripted serial sensor and an SDI-12 sensor answer the job', async () => {
  const id = await running('BEGIN RA1M 1SERIAL("{READ\\013}%f") 5SDI12(AD3,R2) LOGON END', {
    serial: [
      { port: 1, source: { kind: 'script', rules: [{ when: 'READ', reply: '{0}\r\n', signals: ['7.5'] }] } },
    ],
    sdi12: [{ channel: 5, source: { kind: 'script', sensors: [{ address: '3', signals: ['1', '22.25'] }] } }],
  });
  await server.advance(MINUTE + 20 * SECOND);
  expect([(await column(id, 0))[0], (await column(id, 1))[0]]).toEqual([7.5, 22.25]);
  await finish(id);
});

test('after downtime every scan is caught up, and can be unloaded', async () => {
  const id = await running('BEGIN"COUNT" RA1S 1CV=1CV+1 LOGON END');
  await server.advance(HOUR);
  for (let rest = 0; rest < 5; rest++) await server.advance(100);
  await server.command(id, 'H');
  const counted = await column(id);
  expect(counted.length).toBeGreaterThanOrEqual(3600);
  expect(counted).toEqual(counted.map((_, index) => index + 1));
  const { output } = await server.command(id, 'COPYD');
  expect(output.match(/,n,\d+/g)).toEqual(counted.map((value) => `,n,${value}`));
});

test('the late commit of a stalled worker changes nothing', async () => {
  const id = await running('BEGIN RA1S 1CV=1CV+1 LOGON END');
  const turns = server.service(TurnsDuty);
  server.skip(SECOND);
  const stalled = (await turns.claim())!;
  await server.advance(11 * SECOND);
  server.skip(5 * SECOND);
  await turns.perform(stalled);
  expect(await column(id)).toHaveLength(12);
  await server.settle();
  expect(await column(id)).toEqual(Array.from({ length: 17 }, (_, index) => index + 1));
  await finish(id);
});

test('a job that triggers itself for ever holds up no other device, and can be halted', async () => {
  const steady = await running('BEGIN RA1S 1CV=1CV+1 LOGON END');
  const runaway = await running('BEGIN RA1S 2CV(W)=2CV+1 DO{XA} END');
  for (let second = 0; second < 3; second++) await server.advance(SECOND);
  expect((await column(steady)).length).toBeGreaterThanOrEqual(3);
  expect(await server.command(runaway, 'H')).toMatchObject({ state: 'done' });
  for (const id of [steady, runaway]) await finish(id);
});

test("a job's alarm is mailed once, and its password is neither shown nor stored in the clear", async () => {
  await server.admin.addUser('operator', 'duty@example.org');
  const job = 'PASSWORD="tell-no-1"\nBEGIN RA1S ALARM3(1V>100)"Sump high ?v" LOGON END';
  const id = await running(job, wire('1V', { kind: 'signal', signal: '120' }), { name: 'Sump pump' });
  for (let step = 0; step < 10; step++) await server.advance(20 * SECOND);
  await vi.waitFor(
    () => expect(mail.messages.filter(({ text }) => text?.includes('Sump high 120.0'))).toHaveLength(1),
    20_000,
  );
  const { rows } = await server.database.sql.query(
    'SELECT state FROM virtual_state UNION SELECT c::text FROM command c UNION SELECT a::text FROM audit_entry a',
  );
  expect(JSON.stringify(rows)).not.toContain('tell-no-1');
  await finish(id);
});

test.each(DEVICE_MODELS)('a virtual %s runs a job and shows its pages', async (model) => {
  const channel = model.endsWith('G') ? '1FW' : '1F';
  const id = await running(
    `BEGIN RA1M ${channel} LOGON END`,
    wire(channel, { kind: 'signal', signal: '2400' }),
    { model },
  );
  await server.advance(MINUTE);
  expect(await column(id)).toEqual([2400]);
  expect((await server.admin.get(`/devices/${id}/twin`)).outline.channels).toHaveLength(1);
  await finish(id);
});
