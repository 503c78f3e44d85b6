import { createHash, randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answerPpp, connectPpp, encodeFrame, FrameReader } from '#net/ppp';
import { pace, shape, sleep, streamPair, StreamReader, VirtualTimers } from '#net/stream';
import { lossyLine } from './lossy-line.js';

const account = { user: 'ANONYMOUS', password: 'PASSWORD' };

async function linked({
  auth = 'pap',
  password = 'PASSWORD',
  wrap = ((line) => line) as (line: any, timers: any) => any,
} = {}) {
  const timers = new VirtualTimers();
  const [near, far] = streamPair();
  const answering = answerPpp(far, {
    ...account,
    timers,
    auth: auth as any,
    localAddress: '1.2.3.4',
    remoteAddress: '1.2.3.1',
  });
  const [client, server] = await timers.run(
    Promise.all([connectPpp(wrap(near, timers), { ...account, password, timers }), answering]),
  );
  return { timers, client, server, near, far };
}

test('the frame check is CRC-16/X-25', () => {
  // The catalogue's check value for "123456789" is 0x906E.
  const [frame] = new FrameReader().read(Buffer.from('~123456789\x6e\x90~', 'latin1'));
  expect(String(frame.payload)).toBe('23456789');
});

test.for(['pap', 'chap'])('%s admits the right password alone', async (auth) => {
  const { client, server, timers } = await linked({ auth });
  expect([client.localAddress, client.remoteAddress]).toEqual(['1.2.3.1', '1.2.3.4']);
  await expect(timers.run(client.dial('1.2.3.4', 9))).rejects.toMatchObject({ code: 'refused' });
  await timers.run(client.close());
  expect(await server.closed).toBeUndefined();
  await expect(linked({ auth, password: 'password' })).rejects.toMatchObject({
    layer: 'ppp',
    code: 'auth-failed',
  });
});

test('a CHAP response is the MD5 of identifier, secret and challenge (RFC 1994)', async () => {
  const [near, far] = streamPair();
  connectPpp(near, { ...account, timers: new VirtualTimers() }).catch(() => undefined);
  const frames = new FrameReader();
  for await (const chunk of far) {
    for (const { protocol, payload } of frames.read(chunk)) {
      if (protocol === 0xc223) {
        const hash = createHash('md5').update('\x07PASSWORDabcd').digest('hex');
        return expect(payload.toString('hex')).toBe(
          `0207001e10${hash}${Buffer.from('ANONYMOUS').toString('hex')}`,
        );
      }
      if (payload[0] !== 1) continue;
      far.write(encodeFrame(0xc021, Buffer.from([2, ...payload.subarray(1)])));
      far.write(encodeFrame(0xc021, Buffer.from('010100090305c22305', 'hex')));
      far.write(encodeFrame(0xc223, Buffer.from('010700090461626364', 'hex')));
    }
  }
  expect.unreachable();
});

test.for([1, 2, 3, 4])('three streams at once survive the loss of a frame in ten (seed %d)', async (seed) => {
  const { client, server, timers } = await linked({
    auth: 'chap',
    wrap: (line) => lossyLine(line, 0.1, seed).line,
  });
  await server.listen(7, (stream) => stream.pipe(stream));
  const echo = async (content: Buffer) =>
    (await buffer((await client.dial('1.2.3.4', 7)).end(content))).equals(content);
  expect(await timers.run(Promise.all([1, 50_000, 100_000].map((size) => echo(randomBytes(size)))))).toEqual([
    true,
    true,
    true,
  ]);
});

test('a reader that stalls for ten minutes holds the sender back and loses nothing', async () => {
  const { client, server, timers } = await linked({
    wrap: (line, timers) => shape(line, { incoming: pace(115_200, timers) }),
  });
  const content = randomBytes(200_000);
  await server.listen(7, (stream) => stream.end(content));
  const stream = await timers.run(client.dial('1.2.3.4', 7));
  stream.read(0);
  await timers.run(sleep(600_000, timers));
  expect(stream.readableLength).toBeLessThan(100_000);
  expect((await timers.run(buffer(stream))).equals(content)).toBe(true);
});

test('a line that goes dead fails its streams within a minute', async () => {
  let dead = false;
  const incoming = async (chunk: Buffer, pass: any) => (dead || (await pass(chunk)), true);
  const { client, server, timers } = await linked({ wrap: (line) => shape(line, { incoming }) });
  await server.listen(7, () => undefined);
  const reader = new StreamReader(await timers.run(client.dial('1.2.3.4', 7)), { timers });
  dead = true;
  await expect(timers.run(reader.read({ timeoutMs: 60_000 }))).rejects.toMatchObject({
    layer: 'ppp',
    code: 'timeout',
  });
});

test.for([
  ['silence', false, 'timeout'],
  ['silence', true, 'timeout'],
  ['echo', false, 'looped-back'],
] as const)('%s (greeting: %s) ends in %s', async ([peer, greeting, code]) => {
  const timers = new VirtualTimers();
  const [near, far] = streamPair();
  if (peer === 'echo') far.pipe(far);
  await expect(timers.run(connectPpp(near, { timers, greeting }))).rejects.toMatchObject({
    layer: 'ppp',
    code,
  });
  expect(timers.now()).toBeLessThanOrEqual(30_000);
});

test('no well-framed packet makes a link throw or hang', async () => {
  const packet = fc.tuple(
    fc.constantFrom(0x21, 0x8021, 0xc021, 0xc023, 0xc223, 0x80fd),
    fc.nat(13),
    fc.array(fc.nat(8), { maxLength: 50 }),
  );
  const property = fc.asyncProperty(fc.array(packet, { maxLength: 20 }), async (packets) => {
    const { client, far, timers } = await linked();
    for (const [protocol, code, data] of packets)
      far.write(encodeFrame(protocol, Buffer.from([code, 1, 0, data.length + 4, ...data])));
    await timers.advance(10);
    await timers.run(client.close());
    await expect(client.dial('1.2.3.4', 7)).rejects.toMatchObject({ name: 'LinkError' });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
