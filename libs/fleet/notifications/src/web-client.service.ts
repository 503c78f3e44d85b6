import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Agent, buildConnector, type Dispatcher, request } from 'undici';
import { Clock, HOUR, messageOf, OutboundPolicy, Refusal, SECOND } from '#platform';
import { DeliveryFailure } from './channels/carrier.js';

export interface WebRequest {
  readonly method: 'GET' | 'POST';
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: string;
}

export interface WebReply {
  readonly status: number;
  /** Only its start. */
  readonly text: string;
  readonly retryAfterMs: number;
}

const TIMEOUT_MS = 20 * SECOND;
const MOST_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 307, 308]);
const LONGEST_REPLY = 8192;
const LONGEST_RETRY_AFTER_MS = 6 * HOUR;
/** The request itself is at fault, so sending it again cannot help. */
const BAD_MESSAGE = new Set([400, 413, 415, 422]);

const portOf = ({ port, protocol }: { port: string; protocol: string }): number =>
  Number(port) || (protocol === 'https:' ? 443 : 80);

function credentialsIn({ username, password }: URL): Record<string, string> {
  if (!username) return {};
  return { authorization: basicAuthorization(decodeURIComponent(username), decodeURIComponent(password)) };
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** Returns a line for the log, or throws what the status means by the rules of HTTP. */
export function requireSuccess({ status, retryAfterMs }: WebReply, reason?: string): string {
  const outcome = reason ? `HTTP ${status}: ${reason}` : `HTTP ${status}`;
  if (status >= 200 && status < 300) return outcome;
  throw new DeliveryFailure(BAD_MESSAGE.has(status) ? 'rejected' : 'channel', outcome, retryAfterMs);
}

async function startOf(body: Dispatcher.ResponseData['body']): Promise<string> {
  let text = '';
  for await (const chunk of body) {
    text += String(chunk);
    if (text.length >= LONGEST_REPLY) break;
  }
  return text;
}

/** HTTP to addresses that users gave. Every connection, a redirect's too, is made by the outbound policy. */
@Injectable()
export class WebClientService implements OnModuleDestroy {
  private readonly dispatcher: Agent;

  constructor(
    private readonly policy: OutboundPolicy,
    private readonly clock: Clock,
  ) {
    const secure = buildConnector({});
    this.dispatcher = new Agent({
      connect: (target, done) => {
        policy.dial(target.hostname, portOf(target)).then(
          (socket) =>
            target.protocol === 'https:'
              ? secure({ ...target, httpSocket: socket }, done)
              : done(null, socket),
          (error: unknown) => done(new Error(messageOf(error)), null),
        );
      },
    });
  }

  /** Refuses at once an address that could never be called. */
  async requireAllowed(address: string, field: string): Promise<void> {
    const url = new URL(address);
    try {
      await this.policy.resolve(url.hostname, portOf(url));
    } catch (error) {
      // A name that does not resolve at this moment may do so later.
      if (error instanceof Refusal) throw new Refusal(error.kind, error.message, { ...error.details, field });
    }
  }

  postJson(url: string, payload: unknown, stopping: AbortSignal): Promise<WebReply> {
    const headers = { 'content-type': 'application/json' };
    return this.send({ method: 'POST', url, headers, body: JSON.stringify(payload) }, stopping);
  }

  async send(webRequest: WebRequest, stopping: AbortSignal): Promise<WebReply> {
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    try {
      return await this.follow(webRequest, AbortSignal.any([stopping, timeout]));
    } catch (error) {
      throw timeout.aborted ? new Error(`No answer within ${TIMEOUT_MS / SECOND} s`) : error;
    }
  }

  async onModuleDestroy(): Promise<void> {
    await this.dispatcher.destroy();
  }

  private async follow({ method, url, headers, body }: WebRequest, signal: AbortSignal): Promise<WebReply> {
    let target = new URL(url);
    const sent: Record<string, string> = { 'user-agent': 'Outstation', ...credentialsIn(target), ...headers };
    for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
      const reply = await request(target, {
        method,
        headers: sent,
        body,
        signal,
        dispatcher: this.dispatcher,
      });
      const text = await startOf(reply.body);
      const { location, 'retry-after': retryAfter } = reply.headers;
      if (!REDIRECTS.has(reply.statusCode) || typeof location !== 'string')
        return { status: reply.statusCode, text, retryAfterMs: this.waitAskedFor(String(retryAfter)) };
      const next = new URL(location, target);
      if (next.protocol !== 'https:' && next.protocol !== target.protocol)
        throw new Error(`A redirect from ${target.protocol} to ${next.protocol} is not followed`);
      if (next.origin !== target.origin) delete sent.authorization;
      target = next;
    }
    throw new Error(`More than ${MOST_REDIRECTS} redirects`);
  }

  /** RFC 9110: seconds, or a date. */
  private waitAskedFor(retryAfter: string): number {
    const wait = /^\d+$/.test(retryAfter)
      ? Number(retryAfter) * SECOND
      : Date.parse(retryAfter) - this.clock.now().getTime();
    return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER_MS) : 0;
  }
}
