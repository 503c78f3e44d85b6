import { buffer } from 'node:stream/consumers';
import { LoggerError, LoggerFiles, profileValue } from '#dt80/engine';
import { type FtpFileSystem, FtpRefusal, FtpServer, type FtpServerOptions, type Login } from '#net/ftp';
import type { Change, PortedLogger } from './ported-logger.js';

const LARGEST_UPLOAD = 8 * 1024 * 1024;
const UNIT_REPLIES = {
  greeting: 'dataTaker FTP Server ready. Type HELP for help',
  transferred: 'Closing data connection. Transfer succeeded',
};

export type FileAccess = 'full' | 'read-only' | 'none';

async function refusing<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof LoggerError ? new FtpRefusal(error.message) : error;
  }
}

/** What the logger's own profile allows this login. */
export async function accessByProfile(logger: PortedLogger, { user, password }: Login): Promise<FileAccess> {
  const { console } = await logger.current();
  const setting = (key: string): string => profileValue(console, 'FTP_SERVER', key);
  if (setting('SUPPORTED').toUpperCase() === 'NO') return 'none';
  if (user.toUpperCase() === setting('USER').toUpperCase() && password === setting('PASSWORD')) return 'full';
  return user.toUpperCase() === 'ANONYMOUS' && setting('ALLOW_ANONYMOUS').toUpperCase() !== 'NO'
    ? 'read-only'
    : 'none';
}

function drivesOf(logger: PortedLogger, writable: boolean): FtpFileSystem {
  const files = async (): Promise<LoggerFiles> => new LoggerFiles((await logger.current()).console);
  const read = (path: string): Promise<Uint8Array> =>
    refusing(async () => (await files()).read(path, (request) => logger.readRecords(request)));
  const change = (wanted: Change): Promise<void> => refusing(() => logger.change(wanted));
  const reading: FtpFileSystem = {
    read,
    list: (path) =>
      refusing(async () =>
        (await files()).list(path)?.map(({ name, folder, size, time }) => ({
          name,
          type: folder ? 'folder' : 'file',
          size,
          modified: time,
        })),
      ),
  };
  if (!writable) return reading;
  return {
    ...reading,
    write: async (path, content, { append }) => {
      const added = await buffer(content);
      const before = append ? await read(path).catch(() => new Uint8Array()) : new Uint8Array();
      await change({ kind: 'write-file', path, base64: Buffer.concat([before, added]).toString('base64') });
    },
    remove: (path) => change({ kind: 'remove', path }),
    rename: (path, to) => change({ kind: 'rename', path, to }),
    makeFolder: (path) => change({ kind: 'makeFolder', path }),
    removeFolder: (path) => change({ kind: 'removeFolder', path }),
  };
}

/** An FTP server over the logger's drives, which are part of its state and never the host's. */
export function filePort(
  logger: PortedLogger,
  accessOf: (login: Login) => Promise<FileAccess>,
  options: Omit<FtpServerOptions, 'authenticate'>,
): FtpServer {
  return new FtpServer({
    ...options,
    replies: UNIT_REPLIES,
    limits: { uploadBytes: LARGEST_UPLOAD },
    authenticate: async (login) => {
      const access = await accessOf(login);
      return access === 'none' ? undefined : drivesOf(logger, access === 'full');
    },
  });
}
