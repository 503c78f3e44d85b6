import { Injectable } from '@nestjs/common';
import { unload, type UnloadRequest } from '#dt80/driver';
import type { LoggerRecord } from '#dt80/formats';
import { type IngestResult, IngestService, SourceOrder } from '#fleet/records';
import { Database, type Transaction } from '#platform';
import type { Contact } from '../contacts/contact.js';

/** Unloads a unit's store into the record tables, a batch to a transaction. */
@Injectable()
export class UnloadsService {
  constructor(
    private readonly database: Database,
    private readonly ingest: IngestService,
  ) {}

  /** `within` runs in each batch's transaction, so that how far the unload got is committed with its records. */
  unload(
    { device, driver, identity }: Contact,
    request: Omit<UnloadRequest, 'firmware' | 'take'>,
    within?: (tx: Transaction, records: readonly LoggerRecord[], result: IngestResult) => Promise<void>,
  ): Promise<void> {
    const batch = {
      deviceId: device.id,
      route: 'unload',
      job: request.store.job,
      order: new SourceOrder(),
    } as const;
    const take = (records: LoggerRecord[]): Promise<void> =>
      this.database.transaction(async (tx) => {
        for (const result of await this.ingest.ingest(tx, [{ ...batch, records }]))
          await within?.(tx, records, result);
      });
    return unload(driver, { ...request, firmware: identity.firmware, take });
  }
}
