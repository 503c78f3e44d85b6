import { afterAll, beforeAll } from 'vitest';
import { startTestServer, type TestServer } from '#testing/server';

export const MINUTE = 60_000;
export const DAY = 86_400_000;

/** One server for a test file, and what its tests do with it again and again. */
export function serverForFile(frozenAt: string) {
  let server: TestServer;
  beforeAll(async () => void (server = await startTestServer({ frozenAt })));
  afterAll(() => server.stop());

  const send = (deviceId: string, file: string | Uint8Array, query = 'name=unload.csv') =>
    server.admin.send('POST', `/devices/${deviceId}/files?${query}`, Buffer.from(file));
  const addDevice = async (timeZone = 'UTC') => (await server.admin.addDevice({ timeZone })).id as string;
  return {
    current: () => server,
    addDevice,
    send,
    upload: async (deviceId: string, file: string | Uint8Array) => (await send(deviceId, file)).body,
    async deviceWith(file: string | Uint8Array, timeZone?: string) {
      const id = await addDevice(timeZone);
      const { status, body } = await send(id, file);
      if (status !== 200) throw new Error(body.detail);
      return id;
    },
    channels: async (deviceId: string): Promise<any[]> =>
      (await server.admin.get(`/devices/${deviceId}/channels`)).items,
    async bytesOf(path: string) {
      const response = await fetch(`${server.url}/api/v1${path}`, { headers: server.admin.headers });
      return Buffer.from(await response.arrayBuffer());
    },
  };
}

export const csv = (headings: string, ...rows: string[]) =>
  [`"Timestamp","TZ",${headings}`, ...rows, ''].join('\r\n');

/** A row a minute, whose one value counts from 0. */
export function counting(rows: number, start = '2026-03-02T00:00Z') {
  const stamp = (row: number) =>
    new Date(Date.parse(start) + row * MINUTE)
      .toISOString()
      .slice(0, 23)
      .replaceAll('-', '/')
      .replace('T', ' ');
  return csv('"Count"') + Array.from({ length: rows }, (_, row) => `${stamp(row)},n,${row}\r\n`).join('');
}
