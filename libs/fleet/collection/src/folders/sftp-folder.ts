import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type { Duplex } from 'node:stream';
import SftpClient from 'ssh2-sftp-client';
import type { ServerSource } from '#contracts/collection';
import { messageOf, SECOND } from '#platform';
import type { RemoteFolder } from './remote-folder.js';

const SILENCE_MS = 60 * SECOND;

export interface SftpLogin {
  readonly secret: string;
  /** The fingerprint to insist on; null to trust the first that is seen. */
  readonly hostKey: string | null;
}

const fingerprintOf = (key: Buffer): string =>
  `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;

export async function openSftpFolder(
  connection: Duplex,
  { user, folder, host }: ServerSource,
  { secret, hostKey }: SftpLogin,
): Promise<RemoteFolder & { hostKey: string }> {
  const ignore = (): void => undefined;
  const client = new SftpClient('collection', { error: ignore, end: ignore, close: ignore });
  let seen = '';
  await client
    .connect({
      sock: connection,
      username: user,
      ...(secret.includes('PRIVATE KEY-----') ? { privateKey: secret } : { password: secret }),
      hostVerifier: (key: Buffer) => (seen = fingerprintOf(key)) === (hostKey ?? seen),
      keepaliveInterval: SILENCE_MS / 4,
    })
    .catch((error: unknown) => {
      connection.destroy();
      const changed = hostKey !== null && seen !== '' && seen !== hostKey;
      const advice = `its key has changed to ${seen}. If that is expected, save the source again with its password`;
      throw new Error(`Cannot sign in to ${host}: ${changed ? advice : messageOf(error)}`);
    });

  const pathOf = (...names: string[]): string => posix.join(folder || '.', ...names);
  // The library's streams are never told when the connection goes.
  const readers = new Set<{ destroy(error: Error): unknown }>();
  connection.once('close', () =>
    readers.forEach((reader) => reader.destroy(new Error('the connection was lost'))),
  );
  return {
    hostKey: seen,
    list: async () =>
      (await client.list(pathOf()))
        .filter(({ type }) => type === '-')
        .map(({ name, size, modifyTime }) => ({ name, size, modified: modifyTime })),
    async *read(name, offset) {
      const reader = client.createReadStream(pathOf(name), { start: offset });
      // Its handle closes after the last byte, and that may fail when nobody is reading any more.
      readers.add(reader.on('error', ignore));
      try {
        yield* reader as AsyncIterable<Uint8Array>;
      } finally {
        readers.delete(reader);
      }
    },
    remove: async (name) => {
      await client.delete(pathOf(name));
    },
    move: async (name, destination, newName) => {
      const target = posix.isAbsolute(destination) ? destination : pathOf(destination);
      await client.mkdir(target, true);
      await client.rename(pathOf(name), posix.join(target, newName));
    },
    close: () => Promise.resolve(void connection.destroy()),
  };
}
