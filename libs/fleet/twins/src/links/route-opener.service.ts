import type { Duplex } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { LinePort, LinkRoute } from '#contracts/twins';
import { type Dialer, LinkError, openSerialPort, toLinkError } from '#net/stream';
import { OutboundPolicy, Refusal } from '#platform';
import type { Trace } from '../contacts/trace.js';
import type { Link } from './links.service.js';

export interface OpenLink {
  /** The unit's command port. */
  readonly stream: Duplex;
  /** A sleeping unit is woken by its serial port only. */
  readonly maySleep: boolean;
  readonly ftp?: { readonly dial: Dialer; readonly host: string; readonly port: number };
  close(): Promise<void>;
}

/** One way to a unit. */
export interface Way {
  readonly via: string;
  readonly dialled: boolean;
  readonly incoming?: true;
  open(trace: Trace, signal: AbortSignal): Promise<OpenLink>;
}

export function plainLink(stream: Duplex, maySleep: boolean): OpenLink {
  return { stream, maySleep, close: () => Promise.resolve(void stream.destroy()) };
}

function viaOf(route: LinkRoute): string {
  if (route.type === 'tcp') return `TCP ${route.host}:${route.port}`;
  const line =
    route.type === 'modem'
      ? `Modem ${route.number}`
      : route.type === 'serial'
        ? `Serial ${route.path}`
        : `Device server ${route.host}:${route.port}`;
  return route.ppp ? `${line}, PPP` : line;
}

/** Stacks a link's layers. */
@Injectable()
export class RouteOpenerService {
  constructor(private readonly policy: OutboundPolicy) {}

  readonly dial: Dialer = (host, port, signal) =>
    this.policy.dial(host, port, signal).catch((error: unknown) => {
      throw error instanceof Refusal
        ? new LinkError('tcp', 'denied', error.message)
        : toLinkError(error, 'tcp', `Cannot reach ${host}:${port}`);
    });

  waysTo(link: Link): Way[] {
    return [link.settings.primary, link.settings.fallback]
      .filter((route) => route !== null)
      .map((route) => ({
        via: viaOf(route),
        dialled: route.type === 'modem',
        open: (trace, signal) => this.open(route, trace, signal),
      }));
  }

  openPort(port: LinePort, signal: AbortSignal): Promise<Duplex> {
    return port.type === 'serial' ? openSerialPort(port) : this.dial(port.host, port.port, signal);
  }

  private async open(route: LinkRoute, trace: Trace, signal: AbortSignal): Promise<OpenLink> {
    if (route.type === 'tcp') {
      const dial: Dialer = async (...address) => trace.counting(await this.dial(...address));
      return {
        ...plainLink(await dial(route.host, route.port, signal), false),
        ftp: { dial, host: route.host, port: route.ftpPort },
      };
    }
    if (route.type === 'modem' || route.ppp)
      throw new LinkError(
        'modem',
        'invalid-argument',
        'Modem and PPP links cannot be opened by this version',
      );
    return plainLink(trace.counting(await this.openPort(route, signal)), true);
  }
}
