import { setImmediate as nextTurn } from 'node:timers/promises';
import { abortedError, LinkError, type LinkLayer } from './errors.js';

export type Cancel = () => void;

export interface Timers {
  /** Milliseconds since 1970, UTC. */
  now(): number;
  after(delayMs: number, callback: () => void): Cancel;
}

const LONGEST_DELAY_MS = 2 ** 31 - 1;

export const realTimers: Timers = {
  now: () => Date.now(),
  after(delayMs, callback) {
    const timer = setTimeout(callback, Math.min(Math.max(delayMs, 0), LONGEST_DELAY_MS));
    return () => clearTimeout(timer);
  },
};

/** Time that moves only when told to. For in-memory streams: it does not wait for sockets. */
export class VirtualTimers implements Timers {
  private readonly pending = new Set<{ at: number; callback: () => void }>();

  constructor(private time = 0) {}

  now(): number {
    return this.time;
  }

  after(delayMs: number, callback: () => void): Cancel {
    const timer = { at: this.time + Math.max(delayMs, 0), callback };
    this.pending.add(timer);
    return () => void this.pending.delete(timer);
  }

  async advance(ms: number): Promise<void> {
    const end = this.time + ms;
    do await nextTurn();
    while (this.fireNext(end));
    this.time = Math.max(this.time, end);
  }

  /** Jumps from timer to timer until the work is done. */
  async run<T>(work: Promise<T>): Promise<T> {
    const progress = { done: false };
    const finish = (): void => void (progress.done = true);
    work.then(finish, finish);
    await nextTurn();
    while (!progress.done) {
      this.fireNext(Infinity);
      await nextTurn();
    }
    return work;
  }

  private fireNext(until: number): boolean {
    let first;
    for (const timer of this.pending)
      if (timer.at <= until && timer.at < (first?.at ?? Infinity)) first = timer;
    if (!first) return false;
    this.pending.delete(first);
    this.time = Math.max(this.time, first.at);
    first.callback();
    return true;
  }
}

export interface Deadline {
  layer: LinkLayer;
  /** Completes "Gave up waiting for ...". */
  what: string;
  timeoutMs: number;
  timers?: Timers;
  signal?: AbortSignal;
}

export function timeoutError(layer: LinkLayer, what: string, timeoutMs: number): LinkError {
  return new LinkError(layer, 'timeout', `Gave up waiting for ${what} after ${timeoutMs / 1000} s`);
}

/** The result of the work, unless time runs out or the signal aborts. Stopping the work is left to the caller. */
export async function within<T>(work: Promise<T>, deadline: Deadline): Promise<T> {
  const { layer, what, timeoutMs, timers = realTimers, signal } = deadline;
  let cancel: Cancel | undefined;
  let onAbort = (): void => undefined;
  const limit = new Promise<never>((_, reject) => {
    onAbort = () => reject(abortedError(layer, signal));
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    if (timeoutMs < Infinity)
      cancel = timers.after(timeoutMs, () => reject(timeoutError(layer, what, timeoutMs)));
  });
  try {
    return await Promise.race([limit, work]);
  } finally {
    cancel?.();
    signal?.removeEventListener('abort', onAbort);
  }
}

export async function sleep(ms: number, timers: Timers = realTimers, signal?: AbortSignal): Promise<void> {
  let cancel: Cancel | undefined;
  const elapsed = new Promise<void>((resolve) => (cancel = timers.after(ms, resolve)));
  try {
    await within(elapsed, { layer: 'stream', what: 'a pause', timeoutMs: Infinity, signal });
  } finally {
    cancel?.();
  }
}
