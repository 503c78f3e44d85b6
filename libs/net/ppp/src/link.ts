import type { Duplex } from 'node:stream';
import {
  type Cancel,
  type Dialer,
  isLinkError,
  LinkError,
  type Listener,
  muteErrors,
  realTimers,
  type Timers,
  toLinkError,
  within,
} from '#net/stream';
import { type Authentication, type Credentials, prove, verify } from './authentication.js';
import { type Channel, decodePacket, encodePacket, type Packet, repeat, unsigned } from './control-packet.js';
import { encodeFrame, ESCAPE_ALL, type Frame, FrameReader, PROTOCOL } from './framing.js';
import { IpcpPolicy } from './ipcp.js';
import { type AuthMethod, LcpPolicy } from './lcp.js';
import { CODE, Negotiation } from './negotiation.js';
import { TcpStack } from './tcp/stack.js';

export interface LinkOptions extends Credentials {
  /** The answering side assigns the addresses. The caller uses these only where the peer names none. */
  localAddress: string;
  remoteAddress: string;
  answering: boolean;
  /** What the answering side demands of the caller. */
  auth?: AuthMethod;
  timers?: Timers;
}

const ECHO_INTERVAL_MS = 10_000;
const SILENT_INTERVALS = 4;
const TERMINATE_MS = 4000;
/** A line that takes nothing loses frames, as a full router would. */
const MAX_QUEUED_BYTES = 128 * 1024;

/** One PPP session. Its addresses exist only inside it. The line stays open when the session ends. */
export class PppLink {
  /** Why the link ended: undefined after an orderly close by either side. Never rejects. */
  readonly closed: Promise<LinkError | undefined>;
  private readonly opened: Promise<void>;
  private onOpened: (() => void) | undefined;
  private onClosed: ((error?: LinkError) => void) | undefined;
  private readonly timers: Timers;
  private readonly frames = new FrameReader();
  private readonly channel: Channel;
  private readonly lcpPolicy: LcpPolicy;
  private readonly ipcpPolicy: IpcpPolicy;
  private readonly lcp: Negotiation;
  private readonly ipcp: Negotiation;
  private readonly tcp: TcpStack;
  private authentication: Authentication | undefined;
  private phase: 'LCP' | 'authentication' | 'IPCP' | 'closing' | 'ended' = 'LCP';
  private silentIntervals = 0;
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly line: Duplex,
    private readonly options: LinkOptions,
  ) {
    const timers = (this.timers = options.timers ?? realTimers);
    this.opened = new Promise((resolve) => (this.onOpened = resolve));
    this.closed = new Promise((resolve) => (this.onClosed = resolve));
    this.channel = {
      timers,
      send: (protocol, packet) => this.send(protocol, encodePacket(packet)),
      fail: (error) => this.destroy(error),
    };
    const lcpPolicy = (this.lcpPolicy = new LcpPolicy(options.auth));
    this.ipcpPolicy = new IpcpPolicy(options.localAddress, options.remoteAddress, options.answering);
    this.lcp = new Negotiation(lcpPolicy, this.channel, () => this.authenticate());
    this.ipcp = new Negotiation(this.ipcpPolicy, this.channel, () => this.onOpened?.());
    this.tcp = new TcpStack({
      timers,
      address: () => this.localAddress,
      mtu: () => lcpPolicy.mtu,
      send: (packet) => this.sendIp(packet),
    });
  }

  get localAddress(): string {
    return this.ipcpPolicy.local;
  }

  get remoteAddress(): string {
    return this.ipcpPolicy.remote;
  }

  /** Frames that failed their check: a measure of the line. */
  get damagedFrames(): number {
    return this.frames.damaged;
  }

  readonly dial: Dialer = (host, port, signal) => this.tcp.dial(host, port, signal);
  readonly listen: Listener = (port, accept) => this.tcp.listen(port, accept);

  async establish(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    muteErrors(this.line).on('readable', this.pump).on('end', this.onLineGone).on('close', this.onLineGone);
    this.lcp.start();
    this.watchSilence();
    this.pump();
    if (!this.line.readable) this.onLineGone();
    const ended = this.closed.then((error) => {
      throw error ?? new LinkError('ppp', 'closed', 'The other end closed PPP before it was up');
    });
    try {
      await within(Promise.race([this.opened, ended]), {
        layer: 'ppp',
        what: 'PPP to come up',
        timeoutMs,
        timers: this.timers,
        signal,
      });
    } catch (error) {
      this.destroy(error as LinkError);
      throw error;
    }
  }

  /** Tells the other end, and waits up to 4 s for it to agree. Never fails. */
  async close(): Promise<void> {
    if (this.phase !== 'ended' && this.phase !== 'closing') {
      this.stopProtocols();
      this.phase = 'closing';
      const stopAsking = repeat(this.timers, () => this.sendLcp(CODE.terminate, 0));
      void this.closed.then(stopAsking);
      this.cancelTimer = this.timers.after(TERMINATE_MS, () => this.destroy());
    }
    await this.closed;
  }

  destroy(error?: LinkError): void {
    if (this.phase === 'ended') return;
    this.phase = 'ended';
    this.stopProtocols(error);
    this.line.off('readable', this.pump).off('end', this.onLineGone).off('close', this.onLineGone);
    this.onClosed?.(error);
  }

  private stopProtocols(error = new LinkError('ppp', 'closed', 'The PPP link was closed')): void {
    this.cancelTimer?.();
    for (const protocol of [this.lcp, this.ipcp, this.authentication]) protocol?.stop();
    this.tcp.stop(error);
  }

  private readonly onLineGone = (): void => {
    const what = 'The line under PPP closed';
    this.destroy(
      this.line.errored ? toLinkError(this.line.errored, 'ppp', what) : new LinkError('ppp', 'closed', what),
    );
  };

  private readonly pump = (): void => {
    try {
      for (let chunk; this.phase !== 'ended' && (chunk = this.line.read() as Buffer | null);) {
        for (const frame of this.frames.read(chunk)) this.receive(frame);
      }
    } catch (error) {
      if (!isLinkError(error)) throw error;
      this.destroy(error);
    }
  };

  private send(protocol: number, payload: Buffer): void {
    if (this.phase === 'ended' || !this.line.writable || this.line.writableLength > MAX_QUEUED_BYTES) return;
    this.line.write(
      encodeFrame(protocol, payload, protocol === PROTOCOL.lcp ? ESCAPE_ALL : this.lcpPolicy.escapeMap),
    );
  }

  private sendIp(packet: Buffer): void {
    const frame = this.ipcpPolicy.compressor?.frameOf(packet);
    this.send(frame?.protocol ?? PROTOCOL.ip, frame?.payload ?? packet);
  }

  private sendLcp(code: number, id: number, ...data: Buffer[]): void {
    this.channel.send(PROTOCOL.lcp, {
      code,
      id,
      data: Buffer.concat(data).subarray(0, this.lcpPolicy.mtu - 4),
    });
  }

  private receive({ protocol, payload }: Frame): void {
    if (this.phase === 'ended') return;
    if (protocol !== PROTOCOL.lcp) this.silentIntervals = 0;
    if (protocol === PROTOCOL.ip) {
      if (this.phase === 'IPCP') this.tcp.receive(payload);
      return;
    }
    const packet = decodePacket(payload);
    if (protocol === PROTOCOL.lcp) {
      if (packet) this.receiveLcp(packet);
    } else if (!this.lcp.open) return;
    else if (protocol === PROTOCOL.ipcp) {
      if (packet && this.phase === 'IPCP') this.receiveIpcp(packet);
    } else if (protocol !== this.authentication?.protocol)
      this.sendLcp(CODE.protocolReject, 0, unsigned(protocol, 2), payload);
    else if (packet) this.authentication.receive(packet);
  }

  private receiveIpcp(packet: Packet): void {
    if (packet.code <= CODE.reject) this.ipcp.receive(packet);
    else if (packet.code === CODE.terminate) {
      this.channel.send(PROTOCOL.ipcp, { ...packet, code: CODE.terminateAck });
      void this.close();
    }
  }

  private receiveLcp(packet: Packet): void {
    const { code, id, data } = packet;
    const { magic } = this.lcpPolicy;
    // A modem that has dropped to command mode may echo our own probes.
    if (
      (code === CODE.echo || code === CODE.echoReply) &&
      magic.some(Boolean) &&
      magic.equals(data.subarray(0, 4))
    )
      return;
    this.silentIntervals = 0;
    if (code === CODE.terminate) {
      this.sendLcp(CODE.terminateAck, id);
      const refused = new LinkError('ppp', 'auth-failed', 'The other end closed PPP during authentication');
      this.destroy(this.phase === 'authentication' ? refused : undefined);
    } else if (this.phase === 'closing') {
      if (code === CODE.terminateAck) this.destroy();
    } else if (code <= CODE.reject) this.lcp.receive(packet);
    else if (code === CODE.echo) this.sendLcp(CODE.echoReply, id, magic, data.subarray(4));
    else if (code > CODE.discard) this.sendLcp(CODE.codeReject, id, encodePacket(packet));
    else if (code === CODE.protocolReject && data.subarray(0, 2).equals(unsigned(PROTOCOL.ipcp, 2))) {
      this.destroy(new LinkError('ppp', 'negotiation-failed', 'The other end does not carry IP'));
    }
  }

  private authenticate(): void {
    const { askedOfPeer, askedOfUs } = this.lcpPolicy;
    this.phase = 'authentication';
    this.authentication?.stop();
    this.ipcp.stop();
    const proceed = (): void => {
      if (this.phase !== 'authentication') return;
      this.phase = 'IPCP';
      this.ipcp.start();
    };
    if (askedOfPeer) this.authentication = verify(askedOfPeer, this.options, this.channel, proceed);
    else if (askedOfUs) this.authentication = prove(askedOfUs, this.options, this.channel, proceed);
    else proceed();
  }

  private watchSilence(): void {
    this.cancelTimer = this.timers.after(ECHO_INTERVAL_MS, () => {
      if (++this.silentIntervals > SILENT_INTERVALS) {
        this.destroy(
          new LinkError('ppp', 'timeout', 'The other end has stopped answering PPP echo requests'),
        );
        return;
      }
      if (this.silentIntervals > 1 && this.lcp.open)
        this.sendLcp(CODE.echo, this.silentIntervals, this.lcpPolicy.magic);
      this.watchSilence();
    });
  }
}
