import { distance, FIN, type Segment } from './segment.js';

/** Eight full segments: enough for fast retransmission, and a two-second queue at 57,600 baud. */
export const RECEIVE_WINDOW = 8 * 1460;
const MAX_HELD_SEGMENTS = 64;

/** The receiving half: puts segments in order. */
export class Receiver {
  next = 0;
  ended = false;
  private held: Segment[] = [];

  /** `deliver` gets null at the end of the stream. */
  constructor(private readonly deliver: (data: Buffer | null) => void) {}

  accept(segment: Segment, window: number): void {
    const ahead = distance(segment.sequence, this.next);
    if (this.ended || (segment.data.length > 0 && ahead >= window) || ahead > window) return;
    if (
      ahead > 0 &&
      (this.held.length >= MAX_HELD_SEGMENTS ||
        this.held.some(({ sequence }) => sequence === segment.sequence))
    )
      return;
    this.held.push(segment);
    this.held.sort((one, other) => distance(one.sequence, other.sequence));
    for (let [first] = this.held; first && distance(first.sequence, this.next) <= 0; [first] = this.held) {
      this.held.shift();
      this.take(first);
    }
  }

  private take({ sequence, data, flags }: Segment): void {
    const known = distance(this.next, sequence);
    if (known > data.length) return;
    this.next = (sequence + data.length) >>> 0;
    if (known < data.length) this.deliver(data.subarray(known));
    if (!(flags & FIN)) return;
    this.next = (this.next + 1) >>> 0;
    this.ended = true;
    this.held = [];
    this.deliver(null);
  }
}
