import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FIXED_SUBTYPES, type FixedLine } from '#dt80/formats';
import { type Cancel, send, type Timers } from '#net/stream';
import { DriverError } from './errors.js';
import { type HeardLine, heardLines } from './heard-lines.js';

/** A peer that never pauses must not starve the rest of the process. */
const LINES_BETWEEN_BREAKS = 500;

export interface Listeners {
  /** A real-time data or alarm record in fixed format. */
  onRecord?(line: FixedLine): void;
  /** Whatever else the unit prints that is no part of our reply. */
  onText?(text: string): void;
}

export interface Patience {
  /** For the next line that belongs to the reply. */
  readonly silenceMs: number;
  readonly totalMs: number;
}

/** `mine` restarts the wait for the next line. Lines that are `other` go to the listeners. */
export type Verdict = 'mine' | 'other' | 'last';
export type Judge = (line: HeardLine) => Verdict | Promise<Verdict>;

interface Exchange {
  readonly judge: Judge;
  pause(): void;
  resume(): void;
  end(error?: Error): void;
}

function isLiveRecord(line: FixedLine | null): line is FixedLine {
  return (
    line !== null &&
    'DA'.includes(line.type) &&
    line.subtype === FIXED_SUBTYPES.realTime &&
    !line.body.startsWith('*')
  );
}

/** A unit's command port: one exchange at a time, amid whatever else the unit has to say. */
export class CommandPort {
  /** Resolves, with the cause, when the link is gone. */
  readonly closed: Promise<Error>;
  private exchange?: Exchange;
  private failure?: Error;

  constructor(
    private readonly stream: Duplex,
    private readonly timers: Timers,
    private readonly listeners: Listeners,
  ) {
    this.closed = this.pump().catch((error: unknown) => this.fail(error as Error));
  }

  /** Sends lines, and shows the judge each line that comes until it says `last`. */
  converse(lines: readonly string[], patience: Patience, judge: Judge): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.exchange) return Promise.reject(new Error('One exchange at a time'));
    return new Promise((resolve, reject) => {
      const giveUp = (code: 'silent' | 'endless', message: string) => (): void =>
        exchange.end(new DriverError(code, message));
      const cancelTotal = this.timers.after(
        patience.totalMs,
        giveUp('endless', `The logger's reply had not ended after ${patience.totalMs / 1000} s`),
      );
      let cancelSilence: Cancel | undefined;
      const exchange: Exchange = {
        judge,
        pause: () => cancelSilence?.(),
        resume: () => {
          cancelSilence?.();
          cancelSilence = this.timers.after(
            patience.silenceMs,
            giveUp('silent', `The logger gave no answer for ${patience.silenceMs / 1000} s`),
          );
        },
        end: (error) => {
          cancelSilence?.();
          cancelTotal();
          if (this.exchange === exchange) this.exchange = undefined;
          if (error) reject(error);
          else resolve();
        },
      };
      this.exchange = exchange;
      exchange.resume();
      this.write(lines).catch((error: unknown) => exchange.end(error as Error));
    });
  }

  /** Keeps work that never reached the unit from replacing what the failed exchange owes it. */
  requireOpen(): void {
    if (this.failure) throw this.failure;
  }

  write(lines: readonly string[]): Promise<void> {
    return send(this.stream, lines.map((line) => `${line}\r`).join(''));
  }

  /** Ends the conversation for good: after a reply that was lost track of, no later one can be trusted. */
  fail(error: Error): Error {
    this.failure ??= error;
    this.exchange?.end(this.failure);
    this.stream.destroy();
    return this.failure;
  }

  private async pump(): Promise<never> {
    const lines = heardLines(this.stream, this.timers);
    for (let count = 1; ; count++) {
      const { value: line } = await lines.next();
      if (isLiveRecord(line.fixed)) this.listeners.onRecord?.(line.fixed);
      else if (!(await this.offer(line)) && line.text !== '') this.listeners.onText?.(line.text);
      if (count % LINES_BETWEEN_BREAKS === 0) await nextTurn();
    }
  }

  private async offer(line: HeardLine): Promise<boolean> {
    const { exchange } = this;
    if (!exchange) return false;
    let verdict = exchange.judge(line);
    if (typeof verdict !== 'string') {
      // The time that we take over a line is not the unit's silence.
      exchange.pause();
      verdict = await verdict;
    }
    if (verdict === 'last') exchange.end();
    else if (verdict === 'mine' && this.exchange === exchange) exchange.resume();
    return verdict !== 'other';
  }
}
