import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect, test, type TestContext, vi } from 'vitest';
import { startTestServer, type TestServer } from '#testing/server';
import { linkedDevice, startUnit } from '#testing/units';
import { PATIENTLY, serialCable, telephone } from './wires.js';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

type Unit = Awaited<ReturnType<typeof startUnit>>;

async function byModem(unit: Unit, ppp: boolean) {
  const pool = randomUUID();
  await server.admin.post('/modem-lines', {
    name: 'Line',
    pool,
    port: (await telephone({ '5550100': unit })).port,
  });
  return { type: 'modem', pool, number: '5550100', ppp };
}

const LINKS: Record<string, (unit: Unit, context: TestContext) => Promise<object>> = {
  TCP: async (unit) => unit.route,
  'a serial port': (unit, context) => serialCable(context, unit),
  'a modem': (unit) => byModem(unit, false),
  'a modem and PPP': (unit) => byModem(unit, true),
};
const JOB = 'BEGIN"GAUGE"\n\'Staff gauge, "north" bank\nRA100T 1CV("Count")=1CV+1 1V("Level~mm")\nLOGON\nEND';

const cases = Object.keys(LINKS).flatMap(
  (link) =>
    [
      [link, 7],
      [link, 9],
    ] as const,
);

test.for(cases)(
  'over %s, firmware %i is identified, commanded, programmed and collected',
  async ([link, firmware], context) => {
    const { admin } = server;
    const unit = await startUnit({
      firmware,
      serialNumber: 81_234,
      signals: [{ channel: '1V', value: { kind: 'constant', value: 412.5 } }],
    });
    // A unit that someone has left locked, asleep and in an awkward state.
    await unit.logger.load(
      firmware === 7 ? '/e/m/u P31=2 PASSWORD="Bank7"' : '/H P31=3 P41=0 PASSWORD="Bank7"',
    );
    const switches = () => 'EHMRUZ'.split('').map((letter) => unit.logger.engine.console.isOn(letter));
    const found = switches();
    Object.assign(unit.faults, { asleep: true, refusesTimeRanges: firmware === 7 }).ftpCommandsOff.push(
      'SIZE',
      'MDTM',
      'REST',
      'EPSV',
      'MLSD',
    );
    const { id } = await linkedDevice(admin, {
      primary: await LINKS[link](unit, context),
      password: 'Bank7',
    });
    const command = async (text: string) => {
      const sent = await admin.post(`/devices/${id}/commands`, { text });
      return vi.waitUntil(async () => {
        const now = await admin.get(`/devices/${id}/commands/${sent.id}`);
        return now.finishedAt && now;
      }, PATIENTLY);
    };

    expect(await admin.post(`/devices/${id}/link/test`)).toMatchObject({
      failure: null,
      found: { model: 'DT85', serialNumber: '081234', job: null },
    });
    expect(await admin.get(`/devices/${id}`)).toMatchObject({ serialNumber: '081234', firmware });
    expect(await command('1V')).toMatchObject({
      state: 'done',
      output: expect.stringMatching(/^[^\n]*412\.5[^\n]*\n$/),
    });
    expect(await command(JOB)).toMatchObject({ state: 'done' });
    expect(unit.logger.engine.view().job?.text.replaceAll('\r', '').trim()).toBe(JOB);

    const source = await admin.post(`/devices/${id}/sources`, { kind: 'unit', by: 'unload' });
    const collect = async () => {
      await command('GA');
      const held = unit.stored().length;
      await vi.waitUntil(() => unit.stored().length > held + 2, PATIENTLY);
      await command('HA');
      const run = await admin.post(`/devices/${id}/collection/runs`, {});
      const ended = await vi.waitUntil(
        async () =>
          (await admin.get(`/collection/runs?deviceId=${id}`)).items.find(
            (one: any) => one.id === run.id && one.finishedAt,
          ),
        PATIENTLY,
      );
      expect(ended).toMatchObject({ state: 'done', error: null });
      const ours = async () =>
        (await admin.records(id)).map(({ time, values }) => [
          Date.parse(`${time}Z`),
          ...values.map((cell: any) => `${cell.name} ${cell.value}`),
        ]);
      await expect
        .poll(ours, PATIENTLY)
        .toEqual(unit.stored().map(({ time }, index) => [time, `Count ${index + 1}`, 'Level 412.5']));
      return ended;
    };
    await collect();
    await admin.put(`/devices/${id}/sources/${source.id}`, { kind: 'unit', by: 'ftp' });
    expect((await collect()).files).toBe(link.includes('TCP') || link.includes('PPP') ? 1 : 0);

    expect(unit.logger.engine.view().console.files.filter(({ path }) => /OUTST|\dT\d/.test(path))).toEqual(
      [],
    );
    expect([switches(), unit.logger.engine.console.parameter(41)]).toEqual([found, firmware === 9 ? 0 : 3]);
    expect((await admin.get(`/devices/${id}/twin`)).job.value).toMatchObject({ name: 'GAUGE', text: JOB });
  },
);
