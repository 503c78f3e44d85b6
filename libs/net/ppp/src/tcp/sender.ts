import { randomInt } from 'node:crypto';
import type { Cancel, Timers } from '#net/stream';
import { distance, FIN, lengthOf, PSH, type Segment, SYN } from './segment.js';

export type Outgoing = Pick<Segment, 'sequence' | 'flags' | 'data'>;
type InFlight = Outgoing & { sentAt: number | undefined };

export const NO_DATA = Buffer.alloc(0);
/** The line is the only bottleneck and its speed is fixed, so a fixed flight fills it without hogging it. */
const MAX_SEGMENTS_IN_FLIGHT = 8;
const FIRST_RTO_MS = 3000;
const MIN_RTO_MS = 1000;
const MAX_RTO_MS = 20_000;
const MAX_RETRIES = 8;
const DUPLICATE_ACKS = 3;

/** The sending half: flow control, the timer of RFC 6298, and the fast recovery of RFC 6582. */
export class Sender {
  next = randomInt(2 ** 32);
  mss = 536;
  private oldest = this.next;
  private queued: Buffer = NO_DATA;
  private readonly flight: InFlight[] = [];
  private window = 0;
  private fin: 'no' | 'wanted' | 'sent' = 'no';
  private duplicates = 0;
  /** While losses are being mended: the end of what had been sent when the first was noticed. */
  private recoverTo: number | undefined;
  private roundTrip: { mean: number; deviation: number } | undefined;
  private rto = FIRST_RTO_MS;
  private retries = 0;
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly timers: Timers,
    private readonly transmit: (segment: Outgoing) => void,
    private readonly giveUp: () => void,
  ) {}

  get backlog(): number {
    return this.queued.length;
  }

  get finished(): boolean {
    return this.fin === 'sent' && this.flight.length === 0;
  }

  open(): void {
    this.launch(SYN, NO_DATA);
  }

  write(bytes: Buffer): void {
    this.queued = Buffer.concat([this.queued, bytes]);
    this.flush();
  }

  end(): void {
    if (this.fin === 'no') this.fin = 'wanted';
    this.flush();
  }

  stop(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }

  resend(): void {
    const [first] = this.flight;
    // Karn's rule: no round trip is measured across a repeat.
    for (const segment of this.flight) segment.sentAt = undefined;
    if (first) this.transmit(first);
  }

  acknowledge(segment: Segment): void {
    const gained = distance(segment.acknowledged, this.oldest);
    if (gained < 0 || distance(segment.acknowledged, this.next) > 0) return;
    const reopened = this.window === 0 && segment.window > 0;
    this.window = segment.window;
    // A peer that answers our probes is alive, however long its window stays shut.
    if (segment.window === 0) this.retries = 0;
    if (gained > 0) this.advance(segment.acknowledged);
    else if (reopened) this.resend();
    else if (lengthOf(segment) === 0 && this.flight.length > 0 && this.window > 0) {
      const threshold = Math.min(DUPLICATE_ACKS, Math.max(1, this.flight.length - 1));
      if (++this.duplicates >= threshold && this.recoverTo === undefined) this.recover();
    }
    this.flush();
  }

  private advance(acknowledged: number): void {
    this.oldest = acknowledged;
    this.duplicates = this.retries = 0;
    const waiting = this.flight.findIndex(
      (sent) => distance(sent.sequence + lengthOf(sent), acknowledged) > 0,
    );
    const last = this.flight.splice(0, waiting < 0 ? Infinity : waiting).at(-1);
    // A bare SYN says little of how long a full segment takes on a slow line.
    if (last?.sentAt !== undefined && last.data.length > 0) this.measure(this.timers.now() - last.sentAt);
    if (this.recoverTo !== undefined && distance(acknowledged, this.recoverTo) < 0) this.resend();
    else this.recoverTo = undefined;
    this.stop();
  }

  private measure(sample: number): void {
    const trip = (this.roundTrip ??= { mean: sample, deviation: sample / 2 });
    trip.deviation += (Math.abs(trip.mean - sample) - trip.deviation) / 4;
    trip.mean += (sample - trip.mean) / 8;
    this.rto = Math.min(MAX_RTO_MS, trip.mean + Math.max(MIN_RTO_MS, 4 * trip.deviation));
  }

  private recover(): void {
    this.recoverTo = this.next;
    this.resend();
  }

  private flush(): void {
    while (this.queued.length > 0 && this.flight.length < MAX_SEGMENTS_IN_FLIGHT) {
      const room = this.window - distance(this.next, this.oldest);
      const wanted = Math.min(this.mss, this.queued.length);
      // Small segments wait for the flight to land (Nagle), which saves a slow line their headers.
      if (
        room <= 0 ||
        (Math.min(room, wanted) < this.mss && this.flight.length > 0 && (room < wanted || this.fin === 'no'))
      )
        break;
      this.launchData(Math.min(room, wanted));
    }
    if (this.fin === 'wanted' && this.queued.length === 0) {
      this.fin = 'sent';
      this.launch(FIN, NO_DATA);
    }
    this.arm();
  }

  private launchData(bytes: number): void {
    const data = this.queued.subarray(0, bytes);
    this.queued = this.queued.subarray(bytes);
    this.launch(PSH, data);
  }

  private launch(flags: number, data: Buffer): void {
    const segment = { sequence: this.next, flags, data, sentAt: this.timers.now() };
    this.next = (this.next + lengthOf(segment)) >>> 0;
    this.flight.push(segment);
    this.transmit(segment);
    this.arm();
  }

  private arm(): void {
    if (this.cancelTimer || this.flight.length + this.queued.length === 0) return;
    this.cancelTimer = this.timers.after(this.rto, () => {
      this.cancelTimer = undefined;
      if (++this.retries > MAX_RETRIES) {
        this.giveUp();
        return;
      }
      this.rto = Math.min(MAX_RTO_MS, this.rto * 2);
      // With nothing in flight the peer's window is shut: one byte asks whether it still is.
      if (this.flight.length > 0) this.recover();
      else this.launchData(1);
      this.arm();
    });
  }
}
