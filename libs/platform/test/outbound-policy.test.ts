import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { OutboundPolicy, readEnvironment, Settings } from '#platform';

const NAMES: Record<string, string[]> = {
  'logger.test': ['198.51.100.7'],
  'database.test': ['198.51.100.20'],
  'alias.test': ['198.51.100.20'],
  'mixed.test': ['198.51.100.7', '169.254.1.1'],
  localhost: ['127.0.0.1'],
};

/** Nothing here touches a network: names resolve from the table, and sockets are fakes that note where they led. */
function policyFor({ host = '0.0.0.0', env = {} } = {}) {
  const dialled: string[] = [];
  const placement = { dataFolder: '', host, port: 8080, roles: [], demo: false };
  const environment = readEnvironment({ REDIS_URL: 'redis://localhost', ...env });
  const policy = new OutboundPolicy(
    new Settings(environment, placement, 'postgres://u:p@database.test/outstation'),
    {
      resolve: async (name) => NAMES[name] ?? [name],
      ownAddresses: () => ['198.51.100.1'],
      connect: (address, port) => {
        dialled.push(`${address} ${port}`);
        const socket = new PassThrough();
        setImmediate(() => socket.emit('connect'));
        return socket as any;
      },
    },
  );
  return { policy, dialled };
}

test('the address that was judged is the one dialled', async () => {
  const { policy, dialled } = policyFor();
  await policy.dial('logger.test', 7700);
  await policy.dial('database.test', 21);
  expect(dialled).toEqual(['198.51.100.7 7700', '198.51.100.20 21']);
});

test.each([
  ['169.254.1.1', 80, /link-local/],
  ['::ffff:169.254.1.1', 80, /link-local/],
  ['[fe80::1]', 80, /link-local/],
  ['mixed.test', 80, /link-local/],
  ['64:ff9b::a9fe:101', 80, /link-local/],
  ['2002:a9fe:101::1', 80, /link-local/],
  ['FD00:EC2:0::254', 80, /metadata/],
  ['100.100.100.200', 80, /metadata/],
  ['64:ff9b::c633:6414', 5432, /own database/],
  ['0.0.0.0', 80, /unspecified/],
  ['alias.test', 5432, /own database/],
  ['127.0.0.2', 6379, /own database or queue/],
  ['198.51.100.1', 6379, /own database or queue/],
])('%s port %i is refused even where loopback is allowed', async (host, port, reason) => {
  const { policy, dialled } = policyFor({ env: { OUTSTATION_ALLOW_LOOPBACK: 'true' } });
  await expect(policy.dial(host, port)).rejects.toThrow(reason);
  expect(dialled).toEqual([]);
});

test.each(['localhost', '127.8.8.8', '::1', '::ffff:127.0.0.1'])(
  '%s needs a private server or the setting',
  async (host) => {
    await expect(policyFor().policy.resolve(host, 21)).rejects.toThrow(/OUTSTATION_ALLOW_LOOPBACK/);
    expect(await policyFor({ host: '127.0.0.1' }).policy.resolve(host, 21)).toHaveLength(1);
    expect(
      await policyFor({ env: { OUTSTATION_ALLOW_LOOPBACK: 'true' } }).policy.resolve(host, 21),
    ).toHaveLength(1);
  },
);
