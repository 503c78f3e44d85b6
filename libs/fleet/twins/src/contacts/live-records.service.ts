import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { LoggerRecord } from '#dt80/formats';
import { type IngestBatch, IngestService } from '#fleet/records';
import { Database, Log, SECOND } from '#platform';

const GATHER_MS = 100;
const RETRY_MS = 2 * SECOND;
const MOST_ATTEMPTS = 15;
const MOST_WAITING = 200_000;
const IN_A_TRANSACTION = 2000;

interface Arrival {
  readonly deviceId: string;
  readonly job: string | undefined;
  readonly record: LoggerRecord;
}

function batchesOf(arrivals: readonly Arrival[]): IngestBatch[] {
  const batches = new Map<string, IngestBatch & { records: LoggerRecord[] }>();
  for (const { deviceId, job, record } of arrivals) {
    const key = `${deviceId} ${job ?? ''}`;
    const batch = batches.get(key) ?? { deviceId, job, route: 'live', records: [] };
    batches.set(key, batch);
    batch.records.push(record);
  }
  return [...batches.values()];
}

/** Stores the live records of all connected units together. */
@Injectable()
export class LiveRecordsService {
  private readonly waiting: Arrival[] = [];
  private storing?: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly ingest: IngestService,
    private readonly log: Log,
  ) {}

  /** False if too many are waiting. What the unit has logged can still be unloaded later. */
  add(deviceId: string, job: string | undefined, records: readonly LoggerRecord[]): boolean {
    if (this.waiting.length >= MOST_WAITING) return false;
    for (const record of records) this.waiting.push({ deviceId, job, record });
    this.storing ??= this.storeAll();
    return true;
  }

  async flushed(): Promise<void> {
    await this.storing;
  }

  private async storeAll(): Promise<void> {
    do {
      if (this.waiting.length < IN_A_TRANSACTION) await sleep(GATHER_MS);
      await this.store(batchesOf(this.waiting.splice(0, IN_A_TRANSACTION)));
    } while (this.waiting.length > 0);
    this.storing = undefined;
  }

  private async store(batches: IngestBatch[]): Promise<void> {
    for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
      try {
        await this.database.transaction(async (tx) => {
          // A device can be removed while its records wait.
          const ids = batches.map(({ deviceId }) => deviceId);
          const gone =
            attempt === 1
              ? []
              : (
                  await tx.sql.query<{ id: string }>(
                    'SELECT unnest($1::uuid[]) AS id EXCEPT SELECT id FROM device',
                    [ids],
                  )
                ).rows;
          await this.ingest.ingest(
            tx,
            batches.filter(({ deviceId }) => !gone.some(({ id }) => id === deviceId)),
          );
        });
        return;
      } catch (error) {
        this.log.warn('Live records could not be stored', { attempt, err: error });
        await sleep(RETRY_MS);
      }
    }
  }
}
