// Payload through PPP and TCP to slirp on a clean line paced at 57,600 baud. Needs root, for the network namespace.
// Usage: node test/bench/ppp.bench.js [kilobytes each way]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BAUD = 57_600;
const bytes = Number(process.argv[2] ?? 200) * 1024;
const script = fileURLToPath(new URL('../../libs/net/ppp/test/slirp-transfer.js', import.meta.url));
// A peer that names no control-character map must be sent all 32 escaped, which costs random bytes an eighth more.
const PEERS = {
  'Lines of text, as jobs and unloads are; slirp with its defaults': ['text'],
  'Random bytes; slirp with its defaults': ['random'],
  'Random bytes; slirp asking only for XON and XOFF to be escaped': ['random', 'a0000'],
};

for (const [peer, options] of Object.entries(PEERS)) {
  console.log(peer);
  const args = ['--net', process.execPath, script, bytes, 0, BAUD, ...options].map(String);
  const result = JSON.parse(execFileSync('unshare', args, { encoding: 'utf8' }));

  for (const direction of ['up', 'down']) {
    const { intact, seconds } = result[direction];
    if (!intact) throw new Error(`The bytes sent ${direction} were damaged`);
    const rate = bytes / seconds;
    const share = (100 * rate) / (BAUD / 10);
    console.log(`${direction}: ${bytes} bytes at ${rate.toFixed(0)} B/s, ${share.toFixed(1)}% of line rate`);
  }
}
