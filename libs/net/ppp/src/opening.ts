import type { Duplex } from 'node:stream';
import { LinkError, realTimers, StreamReader, type Timers } from '#net/stream';
import { repeat } from './control-packet.js';
import type { AuthMethod } from './lcp.js';
import { PppLink } from './link.js';

export interface PppOptions {
  user?: string;
  password?: string;
  /** For the greeting, and again for the negotiation. Default 30 s. */
  timeoutMs?: number;
  timers?: Timers;
  /** Cancels the opening only. */
  signal?: AbortSignal;
}

export const CLIENT_GREETING = 'CLIENT';
export const SERVER_GREETING = 'CLIENTSERVER';
const TIMEOUT_MS = 30_000;
const MAX_CREDENTIAL_BYTES = 255;

async function greet(
  line: Duplex,
  { timers = realTimers, timeoutMs = TIMEOUT_MS, signal }: PppOptions,
): Promise<void> {
  const reader = new StreamReader(line, { layer: 'ppp', timers });
  const stop = repeat(timers, () => line.write(CLIENT_GREETING));
  try {
    // A peer that is already sending LCP frames needs no greeting.
    await reader.waitFor(/CLIENTSERVER|(?=~\xff\}#\xc0!)/, { timeoutMs, signal, what: SERVER_GREETING });
  } finally {
    stop();
    reader.release();
  }
}

/** Calls over an open line. `greeting` first sends CLIENT and awaits CLIENTSERVER, as Windows does on a direct cable. */
export async function connectPpp(
  line: Duplex,
  options: PppOptions & { greeting?: boolean } = {},
): Promise<PppLink> {
  const { user = '', password = '', timers, timeoutMs = TIMEOUT_MS, signal } = options;
  if ([user, password].some((text) => Buffer.byteLength(text) > MAX_CREDENTIAL_BYTES)) {
    throw new LinkError(
      'ppp',
      'invalid-argument',
      `A PPP user name or password holds at most ${MAX_CREDENTIAL_BYTES} bytes`,
    );
  }
  if (options.greeting) await greet(line, options);
  const link = new PppLink(line, {
    user,
    password,
    timers,
    answering: false,
    localAddress: '10.0.2.15',
    remoteAddress: '10.0.2.2',
  });
  await link.establish(timeoutMs, signal);
  return link;
}

export interface AnswerOptions extends PppOptions {
  localAddress: string;
  remoteAddress: string;
  auth?: AuthMethod;
  /** Opens the listeners, before the caller can dial them. */
  prepare?(link: PppLink): unknown;
}

/** The answering side, after any greeting. */
export async function answerPpp(line: Duplex, options: AnswerOptions): Promise<PppLink> {
  const { user = '', password = '', timeoutMs = TIMEOUT_MS, signal } = options;
  const link = new PppLink(line, { ...options, user, password, answering: true });
  await options.prepare?.(link);
  await link.establish(timeoutMs, signal);
  return link;
}
