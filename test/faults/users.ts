import { setTimeout as sleep } from 'node:timers/promises';
import { csvTimestamp } from '#dt80/formats';
import type { Client } from '#testing/client';

const HEADER = '"Timestamp","TZ","Number","A.ALnum","A.ALstate","A.ALtext"\r\n';
const REST_MS = 500;
/** Each alarm has its own number, and a logger has only 255. */
const FILES_AN_ALARM = 16;

const hasAlarm = (round: number) => round % FILES_AN_ALARM === 1;

/** Keeps uploading and commanding through any API, and notes what was acknowledged. */
export function startUsers(apis: Client[], fileDeviceId: string, loggerIds: string[]) {
  const uploaded: number[] = [];
  const commands = new Map(loggerIds.map((id) => [id, [] as string[]]));
  const refusals = new Map<string, number>();
  let busy = true;

  async function repeat(
    act: (api: Client, round: number) => ReturnType<Client['send']>,
    note: (body: any, round: number) => void,
  ) {
    for (let round = 1; busy; round++) {
      const { status, body } = await act(apis[round % apis.length], round);
      if (status < 300) note(body, round);
      else refusals.set(`${status} ${body.code}`, (refusals.get(`${status} ${body.code}`) ?? 0) + 1);
      await sleep(REST_MS);
    }
  }

  const upload = (api: Client, round: number) => {
    const time = csvTimestamp(Date.now());
    const lines = [HEADER, `${time},n,${round}\r\n`];
    if (hasAlarm(round)) lines.push(`${time},n,,${Math.ceil(round / FILES_AN_ALARM)},1,"gate ${round}."\r\n`);
    return api.send('POST', `/devices/${fileDeviceId}/files?name=${round}.csv`, Buffer.from(lines.join('')));
  };
  const working = [
    repeat(upload, (_, round) => uploaded.push(round)),
    ...loggerIds.map((id) =>
      repeat(
        (api) => api.send('POST', `/devices/${id}/commands`, { text: '2CV=2CV+1' }),
        (command) => commands.get(id)!.push(command.id),
      ),
    ),
  ];

  return {
    async stop() {
      busy = false;
      await Promise.all(working);
      const alarms = uploaded.filter(hasAlarm).map((round) => `gate ${round}.`);
      return { uploaded, alarms, commands, refusals: Object.fromEntries(refusals) };
    },
  };
}
