import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import ipaddr from 'ipaddr.js';
import { SECOND } from '../clock.js';
import { Refusal } from '../refusal.js';
import type { Settings } from '../settings.js';

/** The host's network, passed in so that the policy can be tested without touching one. */
export interface Network {
  resolve(host: string): Promise<string[]>;
  ownAddresses(): string[];
  connect(address: string, port: number): Socket;
}

export const hostNetwork: Network = {
  resolve: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  ownAddresses: () =>
    Object.values(networkInterfaces()).flatMap((all) => all?.map(({ address }) => address) ?? []),
  connect: (host, port) =>
    connect({ host, port, keepAlive: true, keepAliveInitialDelay: 60 * SECOND, noDelay: true }),
};

const CONNECT_TIMEOUT_MS = 20 * SECOND;
const NEVER_DIALLED = new Set(['linkLocal', 'multicast', 'broadcast', 'unspecified']);
/** Clouds that serve their metadata, and so their keys, outside the link-local ranges. */
const METADATA = new Set([
  'fd00:ec2::254',
  'fd20:ce::254',
  '100.100.100.200',
  '168.63.129.16',
  '192.0.0.192',
]);
const THIS_MACHINE = 'this machine';

const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, '');

/** Where an IPv6 address only wraps an IPv4 one (mapped, NAT64 or 6to4), it is the inner one that is reached. */
function destinationOf(address: string): ipaddr.IPv4 | ipaddr.IPv6 {
  const parsed = ipaddr.process(address);
  const bytes = parsed.toByteArray();
  if (['rfc6052', 'rfc6145'].includes(parsed.range())) return ipaddr.fromByteArray(bytes.slice(12));
  return parsed.range() === '6to4' ? ipaddr.fromByteArray(bytes.slice(2, 6)) : parsed;
}

function isLoopbackHost(host: string): boolean {
  return host === 'localhost' || (ipaddr.isValid(host) && ipaddr.process(host).range() === 'loopback');
}

/** Every connection to an address that a user or a job supplied goes through here. */
export class OutboundPolicy {
  private readonly loopbackAllowed: boolean;
  private readonly ownServices: { host: string; port: number }[];

  constructor(
    settings: Settings,
    private readonly network: Network = hostNetwork,
  ) {
    this.loopbackAllowed = settings.env.OUTSTATION_ALLOW_LOOPBACK || isLoopbackHost(settings.server.host);
    const services = [
      { url: settings.databaseUrl, usualPort: 5432 },
      { url: settings.env.REDIS_URL ?? '', usualPort: 6379 },
    ];
    this.ownServices = services
      .filter(({ url }) => URL.canParse(url))
      .map(({ url, usualPort }) => {
        const { hostname, port } = new URL(url);
        return { host: withoutBrackets(hostname) || 'localhost', port: Number(port || usualPort) };
      });
  }

  /** The addresses that may be dialled for a host. Dial these, not the name, which could resolve differently next time. */
  async resolve(host: string, port: number): Promise<string[]> {
    const addresses = await this.network.resolve(withoutBrackets(host));
    for (const address of addresses) {
      const reason = await this.objection(address, port);
      if (reason)
        throw new Refusal('invalid', `${host}:${port} is refused: ${reason}`, { code: 'address-refused' });
    }
    return addresses;
  }

  /** Has the shape of a `Dialer`. */
  readonly dial = async (host: string, port: number, signal?: AbortSignal): Promise<Socket> => {
    let failure: unknown;
    for (const address of await this.resolve(host, port)) {
      signal?.throwIfAborted();
      try {
        return await this.open(address, port, signal);
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  };

  private async open(address: string, port: number, signal: AbortSignal | undefined): Promise<Socket> {
    const socket = this.network.connect(address, port);
    const timer = setTimeout(() => {
      const message = `no answer from ${address}:${port} within ${CONNECT_TIMEOUT_MS / SECOND} s`;
      socket.destroy(Object.assign(new Error(message), { code: 'ETIMEDOUT' }));
    }, CONNECT_TIMEOUT_MS);
    try {
      await once(socket, 'connect', { signal });
      return socket;
    } catch (error) {
      socket.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private async objection(address: string, port: number): Promise<string | null> {
    const destination = destinationOf(address);
    const range = destination.range();
    if (METADATA.has(destination.toString())) return "it is a cloud's metadata service";
    if (NEVER_DIALLED.has(range)) return 'link-local, multicast and unspecified addresses are never dialled';
    for (const service of this.ownServices.filter((candidate) => candidate.port === port)) {
      const machines = (await this.network.resolve(service.host)).map((own) => this.machineAt(own));
      if (machines.includes(this.machineAt(address))) return "it is the server's own database or queue";
    }
    if (range === 'loopback' && !this.loopbackAllowed)
      return 'loopback addresses need OUTSTATION_ALLOW_LOOPBACK=true';
    return null;
  }

  /** One name for all the addresses that lead back here. */
  private machineAt(address: string): string {
    const parsed = destinationOf(address);
    const own = this.network
      .ownAddresses()
      .some((local) => ipaddr.process(local).toString() === parsed.toString());
    return own || parsed.range() === 'loopback' ? THIS_MACHINE : parsed.toString();
  }
}
