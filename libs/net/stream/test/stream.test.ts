import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  countBytes,
  dialTcp,
  dropAfter,
  noise,
  openSerialPort,
  pace,
  send,
  shape,
  streamPair,
  StreamReader,
  tcpListener,
  VirtualTimers,
} from '#net/stream';
import { needProgram } from '#testing/needs';
import { freePort } from '#testing/ports';

const wait = { timeoutMs: 30_000 };

describe('the reader', () => {
  test('gives the same lines wherever the bytes are split', async () => {
    const input = 'one\r\ntwo\rthree\n\r\n25 \xb0C\r\n';
    for (let cut = 1; cut < input.length; cut++) {
      const [near, far] = streamPair();
      const reader = new StreamReader(near);
      far.write(input.slice(0, cut), 'latin1');
      setImmediate(() => far.end(input.slice(cut), 'latin1'));
      for (const line of ['one', 'two', 'three', '', '25 °C']) expect(await reader.readLine(wait)).toBe(line);
      await expect(reader.readLine(wait)).rejects.toMatchObject({ code: 'closed' });
    }
  });

  test('times out on a trickle and keeps the half line', async () => {
    const timers = new VirtualTimers();
    const [near, far] = streamPair();
    const reader = new StreamReader(near, { timers, layer: 'modem' });
    for (const at of [400, 800]) timers.after(at, () => far.write('x'));
    await expect(timers.run(reader.readLine({ timeoutMs: 1000 }))).rejects.toMatchObject({
      layer: 'modem',
      code: 'timeout',
    });
    expect([timers.now(), reader.pending]).toEqual([1000, 'xx']);
  });

  test('refuses a line that never ends', async () => {
    const [near, far] = streamPair();
    const flood = (): void => void send(far, 'x'.repeat(100)).then(flood, () => undefined);
    flood();
    await expect(new StreamReader(near, { maxBytes: 1000 }).readLine(wait)).rejects.toMatchObject({
      code: 'overflow',
    });
    far.destroy();
  });

  test('stops waiting when aborted', async () => {
    const controller = new AbortController();
    const waiting = new StreamReader(streamPair()[0]).read({ ...wait, signal: controller.signal });
    controller.abort();
    await expect(waiting).rejects.toMatchObject({ code: 'aborted' });
  });

  test('hands unread bytes to the next layer', async () => {
    const [near, far] = streamPair();
    const reader = new StreamReader(near);
    far.write('CONNECT\r\nfirst');
    await reader.readLine(wait);
    reader.release();
    far.end(' second');
    expect(await text(near)).toBe('first second');
  });
});

describe('shaped streams', () => {
  test.for(['incoming', 'outgoing'])('a drop passes exactly the bytes before it (%s)', async (direction) => {
    const [near, far] = streamPair();
    const shaped = shape(near, { [direction]: dropAfter(4) });
    const [from, to] = direction === 'incoming' ? [far, shaped] : [shaped, far];
    from.write('abcdefgh');
    expect(await text(to)).toBe('abcd');
  });

  test('5,760 bytes take a second at 57,600 baud, and are counted', async () => {
    const timers = new VirtualTimers();
    const [near, far] = streamPair();
    const { stream, count } = countBytes(shape(near, { outgoing: pace(57_600, timers) }));
    stream.end(Buffer.alloc(5760));
    await timers.run(buffer(far));
    expect(timers.now()).toBeCloseTo(1000);
    expect(count).toEqual({ sent: 5760, received: 0 });
  });

  test('noise damages about its share', async () => {
    const [near, far] = streamPair();
    shape(near, { outgoing: noise(0.1) }).end(Buffer.alloc(10_000));
    expect((await buffer(far)).filter(Boolean).length / 10_000).toBeCloseTo(0.1, 1);
  });
});

test('TCP carries bytes, and names a refusal and a port in use', async () => {
  const listening = await tcpListener('127.0.0.1')(0, (stream) => stream.end('hello'));
  onTestFinished(listening.close);
  expect(await text(await dialTcp('127.0.0.1', listening.port))).toBe('hello');
  await expect(tcpListener('127.0.0.1')(listening.port, () => undefined)).rejects.toMatchObject({
    code: 'in-use',
  });
  await expect(dialTcp('127.0.0.1', await freePort())).rejects.toMatchObject({
    layer: 'tcp',
    code: 'refused',
  });
});

test('a serial port carries bytes, is locked while open and free once destroyed', async (context) => {
  const settings = { path: join(tmpdir(), `outstation-tty-${process.pid}`), baudRate: 57_600 };
  await expect(openSerialPort(settings)).rejects.toMatchObject({ layer: 'serial', code: 'not-found' });
  const socat = spawn(needProgram(context, 'socat'), [`PTY,link=${settings.path},raw,echo=0`, 'PIPE']);
  onTestFinished(() => void socat.kill());
  await vi.waitUntil(() => existsSync(settings.path), 30_000);

  const port = await openSerialPort(settings);
  await send(port, 'loop\r');
  expect(await new StreamReader(port).readLine(wait)).toBe('loop');
  await expect(openSerialPort(settings)).rejects.toMatchObject({ code: 'in-use' });
  await once(port.destroy(), 'close');
  (await openSerialPort(settings)).destroy();
});
