import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { LinkError, muteErrors, toLinkError } from './errors.js';
import { within } from './timers.js';

export type Dialer = (host: string, port: number, signal?: AbortSignal) => Promise<Duplex>;

export interface Endpoints {
  localAddress: string;
  remoteAddress: string;
}

export interface Listening {
  readonly port: number;
  /** Stops accepting. Connections already made go on. */
  close(): void;
}

/** Accepts connections on a port, or on any free one for port 0. The kernel offers one, and so does a PPP link. */
export type Listener = (port: number, accept: (stream: Duplex) => void) => Promise<Listening>;

const CONNECT_TIMEOUT_MS = 20_000;
const KEEP_ALIVE_MS = 30_000;

/** The addresses of a kernel socket or a stream inside PPP; empty for streams that have none. */
export function endpointsOf(stream: Duplex): Endpoints {
  const { localAddress = '', remoteAddress = '' } = stream as Partial<Endpoints>;
  const plain = (address: string): string => address.replace(/^::ffff:(?=\d+\.)/, '');
  return { localAddress: plain(localAddress), remoteAddress: plain(remoteAddress) };
}

/** Dials with no outbound policy. */
export const dialTcp: Dialer = async (host, port, signal) => {
  if (!Number.isInteger(port) || port < 1 || port > 65535) {
    throw new LinkError('tcp', 'invalid-argument', `${port} is not a TCP port`);
  }
  const socket = muteErrors(
    connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }),
  );
  try {
    const what = `${host}:${port} to accept`;
    await within(once(socket, 'connect'), { layer: 'tcp', what, timeoutMs: CONNECT_TIMEOUT_MS, signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw toLinkError(error, 'tcp', `Cannot reach ${host}:${port}`);
  }
};

/** Accepted streams stay writable after the peer's half-close, so whoever serves them must end them. */
export function tcpListener(host: string): Listener {
  return async (port, accept) => {
    const options = {
      allowHalfOpen: true,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
    };
    const server = muteErrors(createServer(options, (socket: Socket) => accept(muteErrors(socket))));
    try {
      await once(server.listen(port, host), 'listening');
    } catch (error) {
      throw toLinkError(error, 'tcp', `Cannot listen on ${host}:${port}`);
    }
    return { port: (server.address() as AddressInfo).port, close: () => void server.close() };
  };
}
