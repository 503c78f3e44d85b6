import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { changed, ROOM_KINDS } from '#contracts/live';
import { LiveEvents } from '#platform';
import type { Client } from '#testing/client';
import { startTestServer, type TestServer } from '#testing/server';
import { organisationTables } from './every-table.js';

const MARKER = 'private-to-the-owner';

let server: TestServer;
let tables: Awaited<ReturnType<typeof organisationTables>>;
let operations: any[];
let owner: Map<string, string>;
let neighbour: Client;
let neighbourIds: Map<string, string>;
let viewer: Client;

beforeAll(async () => {
  server = await startTestServer({ frozenAt: '2026-05-01T00:00:00Z' });
  const { paths } = (await (await fetch(`${server.url}/api/openapi.json`)).json()) as any;
  operations = Object.entries<any>(paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path: path.replace('/api/v1', ''),
    })),
  );
  const site = await server.admin.post('/sites', { name: MARKER });
  const device = await server.admin.addDevice({
    name: MARKER,
    kind: 'virtual',
    siteId: site.id,
    tags: [MARKER],
  });
  const file = `"Timestamp","TZ","${MARKER} (m)"\r\n2026/04/30 23:00:00.000,n,4.25\r\n`;
  await server.admin.post(`/devices/${device.id}/files?name=${MARKER}.csv`, Buffer.from(file));
  viewer = await server.admin.addUser('viewer', `${MARKER}@example.org`);
  neighbour = await server.admin.addOrganisation();
  await neighbour.addUser('viewer');
  await neighbour.addDevice({ kind: 'virtual' });
  await server.settle();

  tables = await organisationTables(server);
  owner = await tables.fill((await server.admin.get('/me')).organisation.id, MARKER);
  neighbourIds = await tables.fill((await neighbour.get('/me')).organisation.id, 'neighbour');
});
afterAll(() => server.stop());

/** The id that a field such as `sourceDeviceId` asks for, if it names a table. */
function idFor(name: string, ids: Map<string, string>) {
  const stem = /^(.+)Ids?$/
    .exec(name)?.[1]
    .replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)
    .replace(/user$/, 'user_account');
  const [table] = [...ids.keys()]
    .filter((candidate) => `_${stem}`.endsWith(`_${candidate}`))
    .sort((one, other) => other.length - one.length);
  return table ? ids.get(table) : undefined;
}

/** A value that fits the schema, with every id taken from `ids`. */
function example(name: string, schema: any, ids: Map<string, string>): unknown {
  const choice = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  if (choice) return example(name, choice[0], ids);
  if (schema.const !== undefined || schema.enum) return schema.const ?? schema.enum[0];
  const type = [schema.type].flat()[0];
  if (type === 'array') return [example(name, schema.items ?? {}, ids)];
  if (type === 'object') {
    const wanted = Object.entries(schema.properties ?? {}).filter(
      ([key]) => schema.required?.includes(key) || idFor(key, ids),
    );
    return Object.fromEntries(wanted.map(([key, inner]) => [key, example(key, inner, ids)]));
  }
  if (type === 'integer' || type === 'number') return Math.max(schema.minimum ?? 1, 1);
  if (type === 'boolean') return true;
  if (schema.format === 'date-time') return name === 'from' ? '2026-04-01T00:00:00Z' : '2026-05-02T00:00:00Z';
  if (schema.format === 'uuid' || /Ids?$/.test(name)) return idFor(name, ids) ?? owner.get('device');
  return /email/i.test(name) ? `${randomUUID()}@example.org` : 'an example text';
}

/** Calls a route with ids in its path from one organisation, and in its query and body from another. */
async function call(
  client: Client,
  operation: any,
  inPath: Map<string, string>,
  inInput: Map<string, string>,
) {
  const path = operation.path.replace(/\{(\w+)\}/g, (_: string, name: string) => idFor(name, inPath) ?? '1');
  const query = operation.parameters
    .filter(
      (parameter: any) => parameter.in === 'query' && (parameter.required || idFor(parameter.name, inInput)),
    )
    .map(({ name, schema }: any) => [name, String(example(name, schema, inInput))]);
  const schema = operation.requestBody?.content['application/json']?.schema;
  const target = `${path}?${new URLSearchParams(query)}`;
  const body = schema && example('', schema, inInput);
  const reply = await client.send(operation.method, target, body);
  return { ...reply, request: `${operation.method} ${target} ${JSON.stringify(body)}` };
}

const namesOwnersRow = (text: string) => [...owner.values()].some((id) => text.includes(id));

async function walk(
  client: Client,
  chosen: any[],
  ids: Map<string, string>[],
  judge: (reply: any, operation: any) => boolean,
) {
  const before = await tables.snapshot(owner.get('organisation')!);
  const faults = [];
  for (const operation of chosen) {
    const reply = await call(client, operation, ids[0], ids[1]);
    const text = JSON.stringify(reply.body);
    if (text.includes(MARKER) || namesOwnersRow(text) || !judge(reply, operation))
      faults.push(`${reply.request} -> ${reply.status} ${text}`);
  }
  expect(faults).toEqual([]);
  expect(await tables.snapshot(owner.get('organisation')!)).toEqual(before);
}

test('the walk asks in a way that would show the marker', async () => {
  const replies = [];
  for (const path of ['/devices', '/devices/{deviceId}/records', '/sites/{siteId}']) {
    const operation = operations.find((candidate) => candidate.path === path && candidate.method === 'GET');
    replies.push(JSON.stringify((await call(server.admin, operation, owner, owner)).body));
  }
  expect(replies.filter((reply) => reply.includes(MARKER))).toHaveLength(3);
});

test('nobody learns or changes anything', () =>
  walk(server.nobody, operations, [owner, owner], ({ status }, operation) =>
    operation['x-access'] === 'public' ? status < 500 : status === 401,
  ));

test('a viewer is kept from every route above their role', () =>
  walk(
    viewer,
    operations.filter((operation) => !['public', 'viewer'].includes(operation['x-access'])),
    [owner, owner],
    ({ status }) => status === 403,
  ));

test('a socket enters no room of another organisation, and hears nothing from one', async () => {
  await expect(server.nobody.socket()).rejects.toThrow('Sign in');
  const [insider, outsider] = [await viewer.socket(), await neighbour.socket()];
  const heard: unknown[] = [];
  outsider.onAny((_, payload) => heard.push(payload));
  for (const room of ROOM_KINDS) {
    expect(await insider.emitWithAck('join', { room, id: owner.get(room) })).toEqual({ joined: true });
    expect(await outsider.emitWithAck('join', { room, id: owner.get(room) })).toMatchObject({
      joined: false,
    });
    expect(await outsider.emitWithAck('join', { room, id: neighbourIds.get(room) })).toEqual({
      joined: true,
    });
  }
  const live = server.service(LiveEvents);
  for (const room of ROOM_KINDS) live.publish({ ...changed, room }, owner.get(room)!, { topic: MARKER });
  live.changed(neighbourIds.get('organisation')!, 'last');
  await vi.waitFor(() => expect(heard).toEqual([{ topic: 'last' }]), 20_000);
  for (const socket of [insider, outsider]) socket.close();
});

test("another organisation's admin learns and changes nothing", async () => {
  const refusesOwnersIds = ({ status, request }: any, operation: any) =>
    operation['x-access'] === 'public' || !namesOwnersRow(request) || [400, 403, 404].includes(status);
  // Signing out and removing their own rows would blunt the rest of the walk, so those come last.
  const reads = operations.filter(({ method }) => method === 'GET');
  const writes = operations.filter(({ method }) => method !== 'GET' && method !== 'DELETE');
  const removals = operations.filter(({ method, path }) => method === 'DELETE' && path !== '/session');
  await walk(neighbour, [...reads, ...writes, ...removals], [owner, owner], refusesOwnersIds);
  await walk(neighbour, [...reads, ...writes], [neighbourIds, owner], refusesOwnersIds);
  await walk(neighbour, reads, [neighbourIds, neighbourIds], () => true);
  await walk(
    neighbour,
    operations.filter(({ method }) => method === 'DELETE').reverse(),
    [neighbourIds, owner],
    refusesOwnersIds,
  );
});
