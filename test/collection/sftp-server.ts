import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import ssh2 from 'ssh2';
import { onTestFinished, type TestContext } from 'vitest';
import { missing } from '#testing/needs';
import { scratchFolder } from '#testing/processes';

const OPENSSH_SFTP = '/usr/lib/openssh/sftp-server';

/** OpenSSH's own SFTP subsystem behind an SSH listener on loopback, with a new host key each time. */
export async function startSftpServer(context: TestContext, port = 0) {
  if (!existsSync(OPENSSH_SFTP)) missing(context, 'openssh-sftp-server');
  const folder = scratchFolder();
  const server = new ssh2.Server(
    { hostKeys: [ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }).private] },
    (client) => {
      client.on('error', () => undefined);
      client.on('authentication', (login) =>
        login.method === 'password' && login.password === 'secret' ? login.accept() : login.reject(),
      );
      client.on('session', (accept) =>
        accept().on('subsystem', (open) => {
          const child = spawn(OPENSSH_SFTP, ['-d', folder]);
          child.stdout.pipe(open()).pipe(child.stdin);
          client.on('close', () => child.kill());
        }),
      );
    },
  );
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => void server.close();
  onTestFinished(stop);
  return {
    kind: 'sftp',
    host: '127.0.0.1',
    port: (server.address() as any).port,
    user: 'station',
    password: 'secret',
    folder,
    stop,
  };
}
