import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { missing, needProgram } from './needs.js';
import { freePort, untilListening } from './ports.js';

export const PYTHON = '/usr/bin/python3';
const host = '127.0.0.1';

function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'outstation-ftp-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function start(program: string, args: string[], port: number): Promise<void> {
  const child = spawn(program, args, { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await untilListening(port);
}

/** A self-signed certificate for 127.0.0.1. The file holds the key too. */
export function makeCertificate(context: TestContext) {
  const file = join(scratch(), 'server.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test';
  const args = [...request.split(' '), '-addext', `subjectAltName=IP:${host}`, '-keyout', '-'];
  writeFileSync(file, execFileSync(needProgram(context, 'openssl'), args, { stdio: 'pipe' }));
  return { file, pem: readFileSync(file, 'utf8') };
}

/** Serves `folder` until the test ends. `without` names commands that it then does not know. */
export async function startPyftpdlib(context: TestContext, { without = [] as string[] } = {}) {
  if (spawnSync(PYTHON, ['-c', 'import pyftpdlib']).status !== 0) missing(context, 'pyftpdlib');
  const [folder, port, user, password] = [scratch(), await freePort(), 'station', 'secret'];
  const script = `
import sys
from pyftpdlib import authorizers, handlers, servers
handler = handlers.FTPHandler
handler.authorizer = authorizers.DummyAuthorizer()
handler.authorizer.add_user('${user}', '${password}', sys.argv[1], perm='elradfmwMT')
handler.auth_failed_timeout = 0.01
handler.proto_cmds = {verb: row for verb, row in handler.proto_cmds.items() if verb not in sys.argv[2:]}
servers.FTPServer(('${host}', ${port}), handler).serve_forever()`;
  await start(PYTHON, ['-c', script, folder, ...without], port);
  return { host, port, user, password, folder };
}

/** Serves `folder` to the anonymous user, who may write, until the test ends. `settings` are vsftpd's own. */
export async function startVsftpd(
  context: TestContext,
  { tls = false, settings = {} as Record<string, string> } = {},
) {
  const program = needProgram(context, 'vsftpd');
  const [home, port] = [scratch(), await freePort()];
  const folder = join(home, 'files');
  mkdirSync(folder);
  chmodSync(home, 0o755);
  const certificate = tls ? makeCertificate(context) : undefined;
  const on =
    'listen run_as_launching_user anonymous_enable write_enable anon_upload_enable anon_mkdir_write_enable anon_other_write_enable';
  const lines = Object.entries({
    ...Object.fromEntries(on.split(' ').map((name) => [name, 'YES'])),
    listen_address: host,
    listen_port: port,
    anon_root: folder,
    anon_umask: '022',
    ftp_username: 'nobody',
    seccomp_sandbox: 'NO',
    ...(certificate && {
      ssl_enable: 'YES',
      allow_anon_ssl: 'YES',
      force_anon_data_ssl: 'YES',
      rsa_cert_file: certificate.file,
    }),
    ...settings,
  }).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(join(home, 'vsftpd.conf'), lines.join(''));
  await start(program, [join(home, 'vsftpd.conf')], port);
  // It starts in `folder` but is not confined to it, so use relative paths.
  return { host, port, user: 'anonymous', password: 'guest', folder, ca: certificate?.pem };
}
