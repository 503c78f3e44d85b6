import { randomInt } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { endpointsOf, isLinkError } from '#net/stream';
import { FtpRefusal, type FtpServerOptions } from './options.js';

/** The way to one transfer's data connection. */
export interface DataPort {
  open(): Promise<Duplex>;
  close(): void;
}

export async function passivePort(
  options: FtpServerOptions,
  peer: string,
): Promise<DataPort & { port: number }> {
  const { first, last } = options.passivePorts ?? { first: 0, last: 0 };
  const count = last - first + 1;
  const start = randomInt(count);
  let accepted: Duplex | undefined;
  let arrive: (stream: Duplex) => void;
  const arrival = new Promise<Duplex>((resolve) => (arrive = resolve));
  const accept = (caller: Duplex): void => {
    // Anyone else who found the port could steal the download or forge the upload.
    if (accepted || endpointsOf(caller).remoteAddress !== peer) caller.destroy();
    else arrive((accepted = caller));
  };
  for (let tried = 0; tried < count; tried++) {
    try {
      const listening = await options.listen(first + ((start + tried) % count), accept);
      const close = (): void => {
        listening.close();
        accepted?.destroy();
      };
      return { port: listening.port, open: () => arrival, close };
    } catch (error) {
      if (!isLinkError(error, 'in-use')) break;
    }
  }
  throw new FtpRefusal('No data port is free.', 425);
}

const FIRST_UNPRIVILEGED_PORT = 1024;

/** Refuses the bounce attack of RFC 2577. */
export function activePort(
  { dial }: FtpServerOptions,
  peer: string,
  target: { host: string; port: number } | undefined,
): DataPort {
  if (!dial) throw new FtpRefusal('Use passive mode.', 502);
  if (target?.host !== peer || !(target.port >= FIRST_UNPRIVILEGED_PORT)) {
    throw new FtpRefusal('Data goes only to your own address, on a port from 1024.', 501);
  }
  const closing = new AbortController();
  let stream: Duplex | undefined;
  return {
    open: async () => (stream = await dial(peer, target.port, closing.signal)),
    close() {
      closing.abort();
      stream?.destroy();
    },
  };
}
