import { createAdapter as postgresAdapter } from '@socket.io/postgres-adapter';
import { createAdapter as redisAdapter } from '@socket.io/redis-adapter';
import { createPostgresBackend, Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import pg from 'pg';
import type { ServerOptions } from 'socket.io';
import type { Log } from '../log.js';
import { messageOf, StartupError } from '../refusal.js';
import type { Settings } from '../settings.js';

const QUEUE_NAME = 'duties';

export type JobQueue = Pick<Queue, 'close' | 'getWaitingCount'> & {
  add(name: string, data: object, options: { removeOnComplete: true; removeOnFail: true }): Promise<unknown>;
  waitUntilReady(): Promise<unknown>;
};
export type JobWorker = Pick<Worker, 'close'>;
type Processor = (job: { name: string }) => Promise<void>;

/** What carries jobs and socket events between processes. This file alone knows whether that is Redis or Postgres. */
export abstract class Backend {
  abstract readonly name: 'redis' | 'postgres';
  abstract readonly socketAdapter: ServerOptions['adapter'];
  abstract queue(): JobQueue;
  abstract worker(processor: Processor, concurrency: number): JobWorker;
  abstract check(): Promise<void>;
  abstract close(): Promise<void>;
}

/** A job that was cut off is not run again: its work is found again from the tables. */
const WORKER_OPTIONS = { maxStalledCount: 0, removeOnFail: { count: 0 } };

async function redisBackend(url: string, installationId: string, log: Log): Promise<Backend> {
  const prefix = `outstation:${installationId}`;
  const connection = new Redis(url, { maxRetriesPerRequest: null, lazyConnect: true });
  let lastError: unknown;
  connection.on('error', (error) => (lastError = error));
  await connection.connect().catch(() => {
    connection.disconnect();
    throw new StartupError(`cannot connect to Redis (REDIS_URL): ${messageOf(lastError)}`);
  });
  const subscriber = connection.duplicate();
  const report = (error: Error): void => log.warn('Redis cannot be reached', { err: error });
  subscriber.on('error', report);
  return {
    name: 'redis',
    socketAdapter: redisAdapter(connection, subscriber, { key: prefix }),
    queue: () => new Queue(QUEUE_NAME, { connection, prefix }).on('error', report),
    worker: (processor, concurrency) =>
      new Worker(QUEUE_NAME, processor, { ...WORKER_OPTIONS, connection, prefix, concurrency }).on(
        'error',
        report,
      ),
    check: async () => {
      if (connection.status !== 'ready') throw new Error('Redis cannot be reached');
      await connection.ping();
    },
    close: async () => {
      for (const client of [connection, subscriber]) {
        if (client.status === 'ready') await client.quit();
        else client.disconnect();
      }
    },
  };
}

function postgresBackend(connectionString: string, log: Log): Backend {
  // Jobs and live events only prompt a look at the tables, so their commits need not wait for the disk.
  const options = '-c synchronous_commit=off';
  const connection = { connectionString, options, migrate: true, max: 3 };
  const pool = new pg.Pool({ connectionString, options, max: 3 });
  const report = (error: Error): void => {
    if (!pool.ending) log.warn('The queue cannot reach the database', { err: error });
  };
  pool.on('error', report);
  pool.on('connect', (client) => client.on('error', report));
  return {
    name: 'postgres',
    socketAdapter: postgresAdapter(pool, { tableName: 'live.attachments', errorHandler: report }),
    queue: () => new Queue(QUEUE_NAME, { connection }, createPostgresBackend).on('error', report),
    worker: (processor, concurrency) =>
      new Worker(
        QUEUE_NAME,
        processor,
        { ...WORKER_OPTIONS, connection, concurrency },
        createPostgresBackend,
      ).on('error', report),
    check: async () => {
      await pool.query('SELECT 1');
    },
    close: () => pool.end(),
  };
}

export async function openBackend(settings: Settings, installationId: string, log: Log): Promise<Backend> {
  const { REDIS_URL } = settings.env;
  return REDIS_URL
    ? redisBackend(REDIS_URL, installationId, log)
    : postgresBackend(settings.databaseUrl, log);
}
