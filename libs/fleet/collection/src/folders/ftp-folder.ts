import { posix } from 'node:path';
import type { ServerSource } from '#contracts/collection';
import { FtpClient, FtpReplyError } from '#net/ftp';
import { type Dialer, endpointsOf, type Listener, tcpListener } from '#net/stream';
import type { RemoteFile, RemoteFolder } from './remote-folder.js';

const IMPLICIT_TLS_PORT = 990;
/** A LIST gives no usable times, and asking for each file's costs a round trip. */
const MOST_TIMES_ASKED = 200;

export async function openFtpFolder(
  dialer: Dialer,
  settings: ServerSource,
  password: string,
  signal: AbortSignal,
): Promise<RemoteFolder> {
  const { host, port, user, folder } = settings;
  let ownAddress = '';
  const dial: Dialer = async (...address) => {
    const stream = await dialer(...address);
    ownAddress = endpointsOf(stream).localAddress;
    return stream;
  };
  const active: Listener | undefined = settings.active
    ? (...listening) => tcpListener(ownAddress)(...listening)
    : undefined;
  const tls = settings.kind !== 'ftps' ? undefined : port === IMPLICIT_TLS_PORT ? 'implicit' : 'explicit';
  const tlsOptions = { rejectUnauthorized: !settings.trustAnyCertificate };
  const client = await FtpClient.connect({
    dial,
    host,
    port,
    user,
    password: password || undefined,
    tls,
    tlsOptions,
    active,
    signal,
  });
  await (folder ? client.changeFolder(folder) : Promise.resolve()).catch((error: unknown) => {
    client.destroy();
    throw error;
  });

  return {
    async list() {
      const entries = (await client.list()).filter(({ type }) => type === 'file');
      const files: RemoteFile[] = [];
      for (const { name, size, modified } of entries) {
        const askTime = modified === undefined && entries.length <= MOST_TIMES_ASKED;
        files.push({
          name,
          size: size ?? (await client.size(name)),
          modified: askTime ? await client.modified(name) : modified,
        });
      }
      return files;
    },
    read: (name, offset) => client.download(name, { offset }),
    remove: (name) => client.remove(name),
    async move(name, destination, newName) {
      await client.makeFolder(destination).catch((error: unknown) => {
        // Usually because it exists. If not, the rename says so.
        if (!(error instanceof FtpReplyError)) throw error;
      });
      await client.rename(name, posix.join(destination, newName));
    },
    close: () => {
      client.destroy();
      return Promise.resolve();
    },
  };
}
