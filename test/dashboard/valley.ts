import type { Client } from '#testing/client';

export const MINUTE = 60_000;
export const START = Date.UTC(2019, 2, 1);

/** A logger's CSV with a row a minute. `cells` gives the values of one minute, counted from START. */
export function loggerCsv(headings: string[], minutes: number[], cells: (minute: number) => unknown[]) {
  const stamp = (minute: number) =>
    new Date(START + minute * MINUTE).toISOString().replaceAll('-', '/').replace('T', ' ').slice(0, -1);
  const rows = minutes.map((minute) => [stamp(minute), 'n', ...cells(minute)].join());
  const heading = ['Timestamp', 'TZ', ...headings].map((name) => `"${name}"`).join();
  return Buffer.from([heading, ...rows, ''].join('\r\n'));
}

export const minutes = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, index) => from + index);

export function upload(admin: Client, deviceId: string, file: Buffer) {
  return admin.post(`/devices/${deviceId}/files?name=unload.csv`, file);
}

export async function channelIds(admin: Client, deviceId: string): Promise<Record<string, string>> {
  const { items } = await admin.get(`/devices/${deviceId}/channels`);
  return Object.fromEntries(items.map(({ name, id }: any) => [name, id]));
}

/** A weir with two days of data, in which the stage has one spike of 2,500 mm and the logger one gap. */
export async function addWeir(admin: Client, fields: object = {}) {
  const device = await admin.addDevice({ name: 'North weir', ...fields });
  const wave = (minute: number, mean: number, swing: number) =>
    (mean + swing * Math.sin(minute / 229)).toFixed(1);
  const file = loggerCsv(
    ['Stage (mm)', 'Water (degC)', 'Wind (deg)', 'Gate', 'Battery (V)'],
    [...minutes(0, 1900), ...minutes(2100, 2880)],
    (minute) => [minute === 1700 ? 2500 : wave(minute, 800, 150), wave(minute + 300, 11, 3), 247, 1, 12.6],
  );
  await upload(admin, device.id, file);
  return { ...device, channels: await channelIds(admin, device.id) };
}

export function everyTile(weir: Awaited<ReturnType<typeof addWeir>>) {
  const { Stage, Water, Wind, Gate, Battery } = weir.channels;
  return [
    { type: 'dial', channelId: Stage, min: 0, max: 1500, high: 1200 },
    { type: 'bar', channelId: Battery, min: 10, max: 15, low: 12.8 },
    { type: 'thermometer', channelId: Water, min: -10, max: 40 },
    { type: 'compass', channelId: Wind },
    { type: 'digital', channelId: Stage, decimals: 0 },
    { type: 'led', channelId: Gate, abnormal: 'on', onLabel: 'Spilling' },
    { type: 'state', channelId: Gate, onLabel: 'Open', offLabel: 'Shut' },
    {
      type: 'control',
      title: 'Set point',
      channelId: null,
      deviceId: weir.id,
      output: 'CV',
      number: 5,
      min: 0,
      max: 10,
    },
    { type: 'history', channelId: Water },
    { type: 'trend', channelIds: [Stage, Water], width: 3 },
  ];
}
