// Installs the package outside the checkout, as a user would, and serves from it as an ordinary user.
// With --git it installs from the repository's last commit instead of from `npm pack`.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const NOBODY = 65534;
const TOKEN = 'admin-token-for-the-packed-install-check';
const scratch = mkdtempSync(join(tmpdir(), 'outstation-package-'));
const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, stdio: ['ignore', 'ignore', 'inherit'] });

function packageSource() {
  if (process.argv.includes('--git')) return `git+${pathToFileURL('.').href}`;
  npm('.', 'pack', '--pack-destination', scratch);
  return join(scratch, readdirSync(scratch)[0]);
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function exercise(url) {
  const page = await (await fetch(url)).text();
  const script = await fetch(url + /src="([^"]+\.js)"/.exec(page)[1]);
  assert.match(script.headers.get('content-type'), /javascript/);
  const post = async (path, body) => {
    const headers = { authorization: `Bearer ${TOKEN}` };
    return (
      await fetch(`${url}/api/v1${path}`, { method: 'POST', headers, body: JSON.stringify(body) })
    ).json();
  };
  const { id } = await post('/devices', { name: 'Packed', kind: 'virtual' });
  assert.match((await post(`/devices/${id}/commands`, { text: '1CV=6*7' })).output, /42/);
}

try {
  const source = packageSource();
  writeFileSync(join(scratch, 'package.json'), '{}');
  npm(scratch, 'install', '--prefer-offline', '--no-audit', '--no-fund', source);

  const data = join(scratch, 'data');
  const account = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  mkdirSync(data);
  chmodSync(scratch, 0o755);
  if (account.uid) chownSync(data, NOBODY, NOBODY);
  const port = await freePort();
  const args = [
    join(scratch, 'node_modules/.bin/outstation'),
    'serve',
    '--data',
    data,
    '--port',
    String(port),
  ];
  const env = { PATH: process.env.PATH, OUTSTATION_BOOTSTRAP_TOKEN: TOKEN };
  const server = spawn(process.execPath, args, {
    ...account,
    cwd: scratch,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    assert.match(String(await Promise.race([once(server.stdout, 'data'), exited])), /is serving/);
    await exercise(`http://127.0.0.1:${port}`);
  } finally {
    server.kill('SIGTERM');
    await exited;
  }
  assert.equal(server.exitCode, 0);
  console.log('The installed package serves the dashboard and runs a virtual device.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
