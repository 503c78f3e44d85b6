import { Duplex } from 'node:stream';
import { type Cancel, LinkError, type Timers } from '#net/stream';
import { RECEIVE_WINDOW, Receiver } from './receiver.js';
import {
  ACK,
  distance,
  encodeSegment,
  HEADER_BYTES,
  lengthOf,
  type Route,
  RST,
  type Segment,
  SYN,
} from './segment.js';
import { NO_DATA, type Outgoing, Sender } from './sender.js';

/** What TCP needs of the link below it. */
export interface Network {
  readonly timers: Timers;
  address(): string;
  mtu(): number;
  send(packet: Buffer): void;
}

const SEND_BUFFER = 4096;
const SMALLEST_MSS = 64;
/** How long a stream that its owner has let go may take to send what is left, and to repeat its last ACK. */
const LINGER_MS = 60_000;

/** One TCP stream (RFC 9293). It emits 'connect' once established, and allows half-close. */
export class Connection extends Duplex {
  readonly localAddress: string;
  readonly remoteAddress: string;
  private state: 'calling' | 'called' | 'open' | 'gone' = 'calling';
  private readonly sender: Sender;
  private readonly receiver = new Receiver((data) => this.deliver(data));
  /** Held here and not in the stream's buffer, because `_read` is the only news of a reader's progress. */
  private readonly unread: (Buffer | null)[] = [];
  private unreadBytes = 0;
  private wantsData = false;
  private advertised = RECEIVE_WINDOW;
  private owesAck = false;
  private onRoom: (() => void) | undefined;
  private onFinished: (() => void) | undefined;
  private cancelLinger: Cancel | undefined;

  constructor(
    private readonly route: Route,
    private readonly network: Network,
    private readonly forget: () => void,
  ) {
    super();
    this.localAddress = route.localAddress;
    this.remoteAddress = route.remoteAddress;
    const giveUp = (): void =>
      this.abort(new LinkError('tcp', 'timeout', `${this.peer} stopped acknowledging`));
    this.sender = new Sender(network.timers, (segment) => this.transmit(segment), giveUp);
  }

  private get peer(): string {
    return `${this.route.remoteAddress}:${this.route.remotePort}`;
  }

  private get window(): number {
    return Math.max(0, RECEIVE_WINDOW - this.unreadBytes);
  }

  /** Calls the peer, or answers its SYN. */
  open(syn?: Segment): void {
    if (syn) {
      this.state = 'called';
      this.synchronise(syn);
    }
    this.sender.open();
  }

  receive(segment: Segment): void {
    const { flags } = segment;
    const acksAll = Boolean(flags & ACK) && segment.acknowledged === this.sender.next;
    if (flags & RST) {
      const ahead = distance(segment.sequence, this.receiver.next);
      if (this.state !== 'calling') {
        if (ahead >= 0 && ahead <= RECEIVE_WINDOW)
          this.abort(new LinkError('tcp', 'reset', `${this.peer} reset the connection`));
      } else if (acksAll) this.abort(new LinkError('tcp', 'refused', `${this.peer} refused the connection`));
    } else if (this.state === 'open') this.exchange(segment);
    else if (acksAll && Boolean(flags & SYN) === (this.state === 'calling')) {
      if (flags & SYN) this.synchronise(segment);
      this.state = 'open';
      this.exchange(segment);
      this.emit('connect');
    } else if (this.state === 'called' && flags & SYN) this.sender.resend();
  }

  /** Ends it without a word to the peer. What had arrived whole can still be read. */
  abort(error?: LinkError): void {
    this.state = 'gone';
    this.sender.stop();
    this.cancelLinger?.();
    this.forget();
    if (!this.receiver.ended || this.readableEnded) this.destroy(error);
    else this.once('end', () => this.destroy());
  }

  override _read(): void {
    this.wantsData = true;
    this.handOver();
    if (this.state === 'open' && !this.receiver.ended && this.window - this.advertised >= RECEIVE_WINDOW / 4)
      this.signal(0);
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    if (this.state === 'gone') {
      done(new LinkError('tcp', 'closed', `The connection to ${this.peer} is closed`));
      return;
    }
    this.sender.write(chunk);
    if (this.sender.backlog < SEND_BUFFER) done();
    else this.onRoom = done;
  }

  override _final(done: () => void): void {
    if (this.state === 'gone') {
      done();
      return;
    }
    this.onFinished = done;
    this.sender.end();
  }

  /** As with a kernel socket, what was written is still sent. */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (this.state === 'open' && !error) {
      this.sender.end();
      this.cancelLinger = this.network.timers.after(LINGER_MS, () => this.abort());
    } else if (this.state !== 'gone') this.reset();
    done(error);
  }

  private reset(): void {
    this.signal(RST);
    this.abort();
  }

  private synchronise({ sequence, mss = 536 }: Segment): void {
    this.receiver.next = (sequence + 1) >>> 0;
    this.sender.mss = Math.max(SMALLEST_MSS, Math.min(mss, this.network.mtu() - HEADER_BYTES));
  }

  private exchange(segment: Segment): void {
    if (!(segment.flags & ACK)) return;
    if (this.destroyed && segment.data.length > 0 && !this.receiver.ended && this.sender.finished) {
      this.reset();
      return;
    }
    const ahead = distance(segment.sequence, this.receiver.next);
    // A segment from the past is a keep-alive or a repeat, and wants an answer too.
    this.owesAck = lengthOf(segment) > 0 || ahead < 0;
    if (lengthOf(segment) > 0 && !(segment.flags & SYN)) this.receiver.accept(segment, this.window);
    if (this.state !== 'open') return;
    // Only a bare ACK tells the peer of a gap.
    if (this.owesAck && ahead > 0) this.signal(0);
    this.sender.acknowledge(segment);
    if (this.owesAck) this.signal(0);
    if (this.sender.backlog < SEND_BUFFER) this.settle('onRoom');
    if (this.sender.finished) this.settle('onFinished');
  }

  private settle(name: 'onRoom' | 'onFinished'): void {
    const done = this[name];
    this[name] = undefined;
    done?.();
  }

  private deliver(data: Buffer | null): void {
    if (this.destroyed) return;
    this.unread.push(data);
    this.unreadBytes += data?.length ?? 0;
    this.handOver();
  }

  private handOver(): void {
    for (let data; this.wantsData && (data = this.unread.shift()) !== undefined;) {
      this.unreadBytes -= data?.length ?? 0;
      this.wantsData = false;
      if (this.push(data)) this.wantsData = true;
    }
  }

  private signal(flags: number): void {
    this.transmit({ sequence: this.sender.next, flags, data: NO_DATA });
  }

  private transmit({ sequence, flags, data }: Outgoing): void {
    if (this.state === 'gone') return;
    this.owesAck = false;
    this.advertised = this.window;
    const segment = {
      sequence,
      data,
      flags: this.state === 'calling' ? flags : flags | ACK,
      acknowledged: this.receiver.next,
      window: this.advertised,
      mss: flags & SYN ? this.network.mtu() - HEADER_BYTES : undefined,
    };
    this.network.send(encodeSegment(this.route, segment));
  }
}
