import { Duplex } from 'node:stream';
import { muteErrors } from './errors.js';
import { controlLinesOf } from './serial.js';
import { endpointsOf } from './tcp.js';
import { realTimers, sleep, type Timers } from './timers.js';
import { send } from './writing.js';

/** Passes on a chunk as it sees fit: changed, late, in pieces or not at all. Returning false cuts the connection. */
export type Shaper = (chunk: Buffer, pass: (bytes: Buffer) => Promise<void>) => Promise<boolean>;

const untouched: Shaper = (chunk, pass) => pass(chunk).then(() => true);

class ShapedStream extends Duplex {
  private demand: (() => void) | undefined;

  constructor(
    private readonly inner: Duplex,
    incoming: Shaper,
    private readonly outgoing: Shaper,
  ) {
    super();
    Object.assign(this, endpointsOf(inner), { controlLines: controlLinesOf(inner) });
    this.receive(incoming).catch((error: unknown) => this.destroy(error as Error));
  }

  private async receive(incoming: Shaper): Promise<void> {
    const pass = async (bytes: Buffer): Promise<void> => {
      if (bytes.length > 0 && !this.push(bytes))
        await new Promise<void>((resolve) => (this.demand = resolve));
    };
    try {
      for await (const chunk of this.inner.iterator({ destroyOnReturn: false })) {
        if (!(await incoming(chunk as Buffer, pass))) this.inner.destroy();
        if (this.inner.destroyed) break;
      }
    } catch (error) {
      if (this.inner.errored) throw error;
    }
    this.once('end', () => {
      if (this.inner.destroyed) this.destroy();
      else this.inner.once('close', () => this.destroy());
    });
    this.push(null);
  }

  override _read(): void {
    this.demand?.();
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.outgoing(chunk, (bytes) => send(this.inner, bytes)).then((open) => {
      done();
      if (!open) this.destroy();
    }, done);
  }

  override _final(done: () => void): void {
    this.inner.end(() => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.inner.destroy();
    this.demand?.();
    done(error);
  }
}

/** Use the returned stream in place of the given one. */
export function shape(stream: Duplex, shapers: { incoming?: Shaper; outgoing?: Shaper }): Duplex {
  const { incoming = untouched, outgoing = untouched } = shapers;
  return muteErrors(new ShapedStream(muteErrors(stream), incoming, outgoing));
}

/** Shows each chunk to an observer, for a trace. */
export function tap(observe: (chunk: Buffer) => void): Shaper {
  return (chunk, pass) => {
    observe(chunk);
    return untouched(chunk, pass);
  };
}

export function countBytes(stream: Duplex): { stream: Duplex; count: { sent: number; received: number } } {
  const count = { sent: 0, received: 0 };
  const incoming = tap((chunk) => (count.received += chunk.length));
  const outgoing = tap((chunk) => (count.sent += chunk.length));
  return { stream: shape(stream, { incoming, outgoing }), count };
}

/** Passes this many bytes, then cuts the connection. */
export function dropAfter(bytes: number): Shaper {
  let left = bytes;
  return async (chunk, pass) => {
    await pass(chunk.subarray(0, left));
    left -= Math.min(left, chunk.length);
    return left > 0;
  };
}

/** Numbers in [0, 1) that a seed repeats (a linear congruential generator). */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Flips one bit in this share of the bytes. */
export function noise(share: number, seed = 1): Shaper {
  const random = seededRandom(seed);
  const damage = (byte: number): number => (random() < share ? byte ^ (1 << (random() * 8)) : byte);
  return (chunk, pass) => untouched(Buffer.from(chunk.map(damage)), pass);
}

const BITS_A_BYTE = 10;
const SLICE_MS = 10;
/** A timer that fires this late is made up for, as a UART's buffer would. */
const SLACK_MS = 20;

/** Delivers no faster than an 8N1 serial line. */
export function pace(baudRate: number, timers: Timers = realTimers): Shaper {
  const msPerByte = (1000 * BITS_A_BYTE) / baudRate;
  const sliceBytes = Math.ceil(SLICE_MS / msPerByte);
  let freeAt = -Infinity;
  return async (chunk, pass) => {
    if (timers.now() - freeAt > SLACK_MS) freeAt = timers.now();
    for (let start = 0; start < chunk.length; start += sliceBytes) {
      const slice = chunk.subarray(start, start + sliceBytes);
      freeAt += slice.length * msPerByte;
      if (freeAt > timers.now()) await sleep(freeAt - timers.now(), timers);
      await pass(slice);
    }
    return true;
  };
}
