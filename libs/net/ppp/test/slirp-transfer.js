// Moves bytes each way through slirp, and prints what happened as JSON: BYTES LOSS [BAUD [random|text [ASYNCMAP]]].
// slirp is a NAT, so this runs only in a network namespace that has nothing but loopback.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { connectPpp, FrameReader } from '#net/ppp';
import { pace, shape, StreamReader, tcpListener } from '#net/stream';
import { lossyLine } from './lossy-line.js';

if (Object.keys(networkInterfaces()).length > 0) throw new Error('Run this under `unshare --net`');
execFileSync('ip', ['link', 'set', 'lo', 'up']);

const [bytes, loss, baud] = process.argv.slice(2).map(Number);
const [payload, map] = process.argv.slice(5);
const asyncmap = map ? ` -as ${map}` : '';
const lines = () => Buffer.from(randomBytes(bytes).toString('base64').replace(/.{78}/g, '$&\r\n'));
const content = payload === 'text' ? lines().subarray(0, bytes) : randomBytes(bytes);
const socat = spawn('socat', ['-', `SYSTEM:exec slirp-fullbolt -P${asyncmap},pty,raw,echo=0`], {
  stdio: ['pipe', 'pipe', 'pipe'],
});
process.on('exit', () => socat.kill());

let wire = Duplex.from({ readable: socat.stdout, writable: socat.stdin });
await new StreamReader(socat.stderr).waitFor(/Ready/, { timeoutMs: 30_000, what: 'slirp to start' });
if (baud) wire = shape(wire, { incoming: pace(baud), outgoing: pace(baud) });
const { line, harmed } = lossyLine(wire, loss);
const [sentFrames, sent] = [new FrameReader(), { compressed: 0 }];
const outgoing = async (chunk, pass) => {
  for (const { protocol } of sentFrames.read(chunk)) if (protocol === 0x002d) sent.compressed++;
  await pass(chunk);
  return true;
};
const link = await connectPpp(shape(line, { outgoing }));

async function transfer(direction) {
  let accept;
  const accepted = new Promise((resolve) => (accept = resolve));
  const { port } = await tcpListener('127.0.0.1')(0, accept);
  const ends = [await link.dial('10.0.2.2', port), await accepted];
  const [from, to] = direction === 'up' ? ends : ends.reverse();
  const start = performance.now();
  from.end(content);
  const intact = (await buffer(to)).equals(content);
  return { intact, seconds: (performance.now() - start) / 1000 };
}

// On a paced line each direction is timed alone.
const [up, down] = baud
  ? [await transfer('up'), await transfer('down')]
  : await Promise.all(['up', 'down'].map(transfer));
await link.close();
console.log(JSON.stringify({ up, down, harmed, ...sent, address: link.localAddress }));
process.exit(0);
