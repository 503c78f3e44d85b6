import { Socket } from 'node:net';
import { Refusal } from '../refusal.js';
import { DISK_FULL } from './disk-space.js';

const NO_SPACE = /No space left on device|\b53100\b/;
/** Prisma and `pg` each wrap the cause in their own way, but both keep its words. */
const AWAY =
  /the database system is (starting up|shutting down|in recovery|not yet accepting)|terminating connection|Connection terminated|Can't reach database server|Server has closed the connection|not queryable/;

/** A socket's error does not say whose socket it was. */
const connectionFailures = new WeakSet<Error>();

export function noteConnectionFailure(error: Error): void {
  connectionFailures.add(error);
}

/** For `pg`'s `stream` option, so that a failure to connect is known as the database's. */
export function databaseSocket(): Socket {
  return new Socket().on('error', noteConnectionFailure);
}

/** What to tell a user about a failure of the database that is no fault in our code. */
export function outageIn(error: unknown): Refusal | undefined {
  if (!(error instanceof Error)) return undefined;
  if (error.message === DISK_FULL || NO_SPACE.test(error.message)) return new Refusal('no-space', DISK_FULL);
  if (!connectionFailures.has(error) && !AWAY.test(error.message)) return undefined;
  return new Refusal('unavailable', 'The database cannot be reached. Try again shortly', {
    retryAfterSeconds: 5,
  });
}
