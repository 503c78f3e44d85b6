import { Injectable } from '@nestjs/common';
import type { ServerSource } from '#contracts/collection';

import { PortOpenerService } from '#fleet/twins';
import { Database, type Row, Secrets } from '#platform';
import { openFtpFolder } from './ftp-folder.js';
import type { RemoteFolder } from './remote-folder.js';

const SSH_PORT = 22;

export interface FolderConnection {
  /** Connects, unless already connected. Closing the folder that it gives makes the next call connect anew. */
  readonly open: () => Promise<RemoteFolder>;
  close(): Promise<void>;
}

@Injectable()
export class FolderConnectorService {
  constructor(
    private readonly database: Database,
    private readonly secrets: Secrets,
    private readonly ports: PortOpenerService,
  ) {}

  connection(source: Row.CollectionSource, settings: ServerSource, signal: AbortSignal): FolderConnection {
    let current: RemoteFolder | undefined;
    const close = async (): Promise<void> => {
      const folder = current;
      current = undefined;
      await folder?.close();
    };
    signal.addEventListener('abort', () => void close(), { once: true });
    return {
      open: async () => ({ ...(current ??= await this.connect(source, settings, signal)), close }),
      close,
    };
  }

  private async connect(
    source: Row.CollectionSource,
    settings: ServerSource,
    signal: AbortSignal,
  ): Promise<RemoteFolder> {
    const secret = source.sealedSecret === null ? '' : this.secrets.open(source.sealedSecret);
    if (settings.kind !== 'sftp') return openFtpFolder(this.ports.dial, settings, secret, signal);
    const { host, port = SSH_PORT } = settings;
    const socket = await this.ports.dial(host, port, signal);
    // ssh2 is slow to load, and most servers never need it.
    const { openSftpFolder } = await import('./sftp-folder.js');
    const folder = await openSftpFolder(socket, settings, { secret, hostKey: source.hostKey });
    await this.database.prisma.collectionSource.updateMany({
      where: { id: source.id, hostKey: null },
      data: { hostKey: folder.hostKey },
    });
    return folder;
  }
}
