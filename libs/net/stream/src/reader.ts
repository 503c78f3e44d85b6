import type { Duplex } from 'node:stream';
import { abortedError, LinkError, type LinkLayer, muteErrors, toLinkError } from './errors.js';
import { realTimers, type Timers, within } from './timers.js';

export interface ReaderOptions {
  /** Named in the errors. */
  layer?: LinkLayer;
  /** The most that one line or one wait may hold. Default 64 KiB. */
  maxBytes?: number;
  timers?: Timers;
}

export interface Wait {
  /** For the whole wait, so that a peer that trickles for ever cannot prolong it. May be Infinity. */
  timeoutMs: number;
  signal?: AbortSignal;
  /** Completes "Gave up waiting for ...". */
  what?: string;
}

/**
 * Takes from a stream only while someone waits, so a flood meets back-pressure. Text is Latin-1: one character a byte.
 * One wait at a time. A wait that fails consumes nothing.
 */
export class StreamReader {
  private text = '';
  private afterCarriageReturn = false;
  private wake: (() => void) | undefined;
  private readonly onChange = (): void => this.wake?.();
  private readonly layer: LinkLayer;
  private readonly maxBytes: number;
  private readonly timers: Timers;

  constructor(
    private readonly stream: Duplex,
    options: ReaderOptions = {},
  ) {
    this.layer = options.layer ?? 'stream';
    this.maxBytes = options.maxBytes ?? 65_536;
    this.timers = options.timers ?? realTimers;
    if (stream.listenerCount('error') === 0) muteErrors(stream);
    for (const event of STREAM_EVENTS) stream.on(event, this.onChange);
  }

  /** What was taken from the stream and not yet consumed, such as a prompt or half a line. */
  get pending(): string {
    return this.text;
  }

  /** The next line, without its CR, LF or CR LF. */
  async readLine(wait: Wait): Promise<string> {
    const { before, match } = await this.waitFor(/\r\n?|\n/, { what: 'a line', ...wait });
    this.afterCarriageReturn = match[0] === '\r' && this.text === '';
    return before;
  }

  /** After a line that ended in a bare CR, gives its LF this long to come, and drops it. */
  async finishLine(wait: Wait): Promise<void> {
    await this.until(wait, () => (this.afterCarriageReturn ? undefined : true)).catch(() => undefined);
  }

  /** Consumes through the first match. */
  waitFor(pattern: RegExp, wait: Wait): Promise<{ before: string; match: RegExpExecArray }> {
    return this.until(wait, () => {
      const match = pattern.exec(this.text);
      if (!match) return undefined;
      if (match.index > this.maxBytes) throw this.overflow(wait);
      return { before: this.consume(match.index + match[0].length).slice(0, match.index), match };
    });
  }

  /** Whatever has arrived: at least one byte. */
  read(wait: Wait): Promise<Buffer> {
    return this.until(wait, () => (this.text ? Buffer.from(this.consume(Infinity), 'latin1') : undefined));
  }

  readBytes(count: number, wait: Wait): Promise<Buffer> {
    return this.until(wait, () =>
      this.text.length >= count ? Buffer.from(this.consume(count), 'latin1') : undefined,
    );
  }

  /** Drops what has arrived so far, and returns it. */
  discard(): string {
    while (this.text.length <= this.maxBytes && this.pull());
    return this.consume(Infinity);
  }

  /** Hands the stream, with its unread bytes, to the next layer. */
  release(): void {
    for (const event of STREAM_EVENTS) this.stream.off(event, this.onChange);
    if (this.text && this.stream.readable) this.stream.unshift(Buffer.from(this.consume(Infinity), 'latin1'));
  }

  private consume(count: number): string {
    const taken = this.text.slice(0, count);
    this.text = this.text.slice(count);
    return taken;
  }

  private pull(): boolean {
    const chunk = this.stream.read() as Buffer | null;
    if (!chunk) return false;
    this.text += chunk.toString('latin1', this.afterCarriageReturn && chunk[0] === 0x0a ? 1 : 0);
    this.afterCarriageReturn = false;
    return true;
  }

  private overflow({ what = 'a reply' }: Wait): LinkError {
    return new LinkError(this.layer, 'overflow', `More than ${this.maxBytes} bytes came instead of ${what}`);
  }

  private poll<T>(wait: Wait, take: () => T | undefined): T | undefined {
    do {
      const result = take();
      if (result !== undefined) return result;
      if (this.text.length > this.maxBytes) throw this.overflow(wait);
    } while (this.pull());
    if (this.stream.readable) return undefined;
    const lost = `The connection closed while waiting for ${wait.what ?? 'a reply'}`;
    const { errored } = this.stream;
    throw errored ? toLinkError(errored, this.layer, lost) : new LinkError(this.layer, 'closed', lost);
  }

  private async until<T>(wait: Wait, take: () => T | undefined): Promise<T> {
    const { layer, timers } = this;
    if (wait.signal?.aborted) throw abortedError(layer, wait.signal);
    const ready = this.poll(wait, take);
    if (ready !== undefined) return ready;
    let taken: T | undefined;
    const arrival = new Promise<T>((resolve, reject: (error: LinkError) => void) => {
      this.wake = () => {
        try {
          taken ??= this.poll(wait, take);
          if (taken !== undefined) resolve(taken);
        } catch (error) {
          reject(error as LinkError);
        }
      };
    });
    try {
      return await within(arrival, { ...wait, what: wait.what ?? 'a reply', layer, timers });
    } catch (error) {
      // Bytes that came in the same instant as the time-out are already consumed.
      if (taken !== undefined) return taken;
      throw error;
    } finally {
      this.wake = undefined;
    }
  }
}

const STREAM_EVENTS = ['readable', 'end', 'close'];
