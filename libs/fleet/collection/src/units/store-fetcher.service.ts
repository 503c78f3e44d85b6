import { posix } from 'node:path';
import { Injectable } from '@nestjs/common';
import { snapshot, type StoreListing } from '#dt80/driver';
import type { ChannelLabel, LoggerTime } from '#dt80/formats';
import { FileReadingService, ReceivedFilesService } from '#fleet/records';
import { type Contact, UnloadsService } from '#fleet/twins';
import { Database, type Transaction } from '#platform';
import { count, type Tally } from '../runs/run.js';

export interface Span {
  readonly from?: LoggerTime;
  readonly to?: LoggerTime;
}

/** Notes the time of the last record that is committed. */
export type Remember = (time: LoggerTime, tx: Transaction) => Promise<unknown>;

export interface Fetching {
  readonly contact: Contact;
  readonly by: 'unload' | 'ftp';
  readonly store: StoreListing;
  readonly channels: readonly ChannelLabel[] | undefined;
  readonly tally: Tally;
  report(progress: Tally): Promise<void>;
}

/** The two ways to get at a unit's store. */
@Injectable()
export class StoreFetcherService {
  constructor(
    private readonly database: Database,
    private readonly unloads: UnloadsService,
    private readonly files: ReceivedFilesService,
    private readonly reading: FileReadingService,
  ) {}

  /** A fallback link may carry no FTP, and then an unload does the job. */
  async fetch(fetching: Fetching, span: Span, remember?: Remember): Promise<void> {
    const { contact, by, tally } = fetching;
    const before = contact.bytes.received;
    try {
      await (by === 'ftp' && contact.openFtp
        ? this.fetchSnapshot(fetching, contact.openFtp, span, remember)
        : this.unload(fetching, span, remember));
    } finally {
      tally.bytes += contact.bytes.received - before;
      await fetching.report(tally);
    }
  }

  private unload(fetching: Fetching, span: Span, remember?: Remember): Promise<void> {
    const { contact, store, channels, tally } = fetching;
    return this.unloads.unload(contact, { store, channels, ...span }, async (tx, records, result) => {
      const last = records.at(-1);
      if (last) await remember?.(last.time, tx);
      tx.afterCommit(() => {
        count(tally, result);
        fetching.report(tally).catch(() => undefined);
      });
    });
  }

  /** A live store file changes while it is read, so the unit copies it first. */
  private async fetchSnapshot(
    { contact, store, tally }: Fetching,
    openFtp: NonNullable<Contact['openFtp']>,
    span: Span,
    remember?: Remember,
  ): Promise<void> {
    const { device, driver, identity, hold } = contact;
    // Signing in first leaves no snapshot behind on a unit whose FTP server turns us away.
    const client = await openFtp();
    try {
      const path = await snapshot(driver, { firmware: identity.firmware, store, from: span.from });
      try {
        const kept = await this.files.keep(
          { device, name: `${store.job}_${store.schedule}_${posix.basename(path)}`, origin: 'pull' },
          client.download(path),
        );
        const read = await this.reading.read(kept.id, hold.signal);
        tally.files++;
        count(tally, read);
        if (read.state !== 'read' || read.rejected > 0)
          throw new Error(`${read.name} is damaged: ${read.problem ?? 'some of its records cannot be read'}`);
      } finally {
        // The snapshot is our own copy, and would fill the unit's drive. If the link is gone, so is the chance.
        await driver.query(`DEL"${path.slice(1)}"`).catch(() => undefined);
      }
      const { last } = store;
      if (last !== undefined && remember) await this.database.transaction((tx) => remember(last, tx));
    } finally {
      client.destroy();
    }
  }
}
