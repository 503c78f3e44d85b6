import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { EmulatedModem, type ModemFaults } from '#net/modem';
import { streamPair } from '#net/stream';
import { needProgram } from '#testing/needs';
import { scratchFolder } from '#testing/processes';

export const PATIENTLY = { timeout: 60_000, interval: 100 };

/** A serial device server on loopback, with whatever is on its serial side. */
export async function deviceServer(serialSide: (line: Duplex) => void) {
  const server = createServer((socket) => serialSide(socket.on('error', () => undefined))).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { type: 'device-server', host: '127.0.0.1', port: (server.address() as any).port as number };
}

/** A pseudo-terminal whose far end is a unit's host port. */
export async function serialCable(context: TestContext, unit: { attach(line: Duplex): void }) {
  const path = join(scratchFolder(), 'ttyS0');
  const { port } = await deviceServer((line) => unit.attach(line));
  const socat = spawn(
    needProgram(context, 'socat'),
    [`PTY,link=${path},raw,echo=0,ignoreeof`, `TCP:127.0.0.1:${port}`],
    { stdio: 'ignore' },
  );
  onTestFinished(() => void socat.kill('SIGKILL'));
  await vi.waitUntil(() => existsSync(path), PATIENTLY);
  return { type: 'serial', path, flow: 'none' };
}

/** A scripted Hayes modem that reaches the given units by their numbers. `modems` has one for each time it was opened. */
export async function telephone(
  units: Record<string, { attach(line: Duplex): void }>,
  faults: ModemFaults = {},
) {
  const modems: EmulatedModem[] = [];
  const dialled: string[] = [];
  const connect = (number: string) => {
    dialled.push(number);
    const [near, far] = streamPair();
    units[number].attach(far);
    return near;
  };
  return {
    port: await deviceServer((line) => modems.push(new EmulatedModem(line, { connect, faults }))),
    modems,
    dialled,
  };
}
