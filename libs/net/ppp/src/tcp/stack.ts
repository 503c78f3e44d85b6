import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { isIPv4 } from 'node:net';
import type { Duplex } from 'node:stream';
import { LinkError, type Listening, muteErrors, within } from '#net/stream';
import { Connection, type Network } from './connection.js';
import {
  ACK,
  decodeSegment,
  encodeSegment,
  lengthOf,
  type Route,
  RST,
  type Segment,
  SYN,
} from './segment.js';
import { NO_DATA } from './sender.js';

const FIRST_FREE_PORT = 49152;
const FREE_PORTS = 16384;
const MAX_CONNECTIONS = 1024;
const CONNECT_TIMEOUT_MS = 30_000;

const keyOf = ({ localPort, remoteAddress, remotePort }: Route): string =>
  `${localPort} ${remoteAddress}:${remotePort}`;

/** The TCP streams and listeners of one link. */
export class TcpStack {
  private readonly connections = new Map<string, Connection>();
  private readonly listeners = new Map<number, (stream: Duplex) => void>();
  private portCount = randomInt(FREE_PORTS);
  private stopped: LinkError | undefined;

  constructor(private readonly network: Network) {}

  async dial(host: string, port: number, signal?: AbortSignal): Promise<Duplex> {
    if (this.stopped) throw this.stopped;
    if (!isIPv4(host) || !Number.isInteger(port) || port < 1 || port > 65535) {
      throw new LinkError('ppp', 'invalid-argument', `${host}:${port} is not an IPv4 address and port`);
    }
    const route = {
      localAddress: this.network.address(),
      localPort: this.freePort(),
      remoteAddress: host,
      remotePort: port,
    };
    while (this.connections.has(keyOf(route))) route.localPort = this.freePort();
    const connection = this.add(route);
    // Like a dialled kernel socket, it ends when the peer does.
    connection.allowHalfOpen = false;
    connection.open();
    try {
      const what = `${host}:${port} to accept`;
      await within(once(connection, 'connect'), {
        layer: 'tcp',
        what,
        timeoutMs: CONNECT_TIMEOUT_MS,
        timers: this.network.timers,
        signal,
      });
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  listen(wanted: number, accept: (stream: Duplex) => void): Promise<Listening> {
    const port = wanted || this.freePort();
    if (this.listeners.has(port))
      return Promise.reject(new LinkError('ppp', 'in-use', `Port ${port} is in use`));
    this.listeners.set(port, accept);
    return Promise.resolve({ port, close: () => void this.listeners.delete(port) });
  }

  receive(packet: Buffer): void {
    const decoded = decodeSegment(packet);
    if (decoded?.route.localAddress !== this.network.address()) return;
    const { route, segment } = decoded;
    const connection = this.connections.get(keyOf(route));
    const accept = this.listeners.get(route.localPort);
    if (connection) connection.receive(segment);
    else if (
      accept &&
      (segment.flags & (SYN | ACK | RST)) === SYN &&
      this.connections.size < MAX_CONNECTIONS
    ) {
      const called = this.add(route);
      called.once('connect', () => accept(called)).open(segment);
    } else if (!(segment.flags & RST)) this.refuse(route, segment);
  }

  stop(error: LinkError): void {
    this.stopped ??= error;
    for (const connection of this.connections.values()) connection.abort(error);
  }

  private freePort(): number {
    return FIRST_FREE_PORT + (this.portCount++ % FREE_PORTS);
  }

  private add(route: Route): Connection {
    const connection = muteErrors(
      new Connection(route, this.network, () => this.connections.delete(keyOf(route))),
    );
    this.connections.set(keyOf(route), connection);
    return connection;
  }

  private refuse(route: Route, segment: Segment): void {
    const reset =
      segment.flags & ACK
        ? { flags: RST, sequence: segment.acknowledged, acknowledged: 0 }
        : { flags: RST | ACK, sequence: 0, acknowledged: segment.sequence + lengthOf(segment) };
    this.network.send(encodeSegment(route, { ...reset, window: 0, data: NO_DATA }));
  }
}
