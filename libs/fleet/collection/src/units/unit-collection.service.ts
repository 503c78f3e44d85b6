import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { StoreListing } from '#dt80/driver';
import { RecordsService, Zone } from '#fleet/records';
import {
  CallInService,
  type Contact,
  type Errand,
  ErrandsService,
  jobChannels,
  SurveyService,
  UnitFailure,
} from '#fleet/twins';
import { Database, HOUR, type Row, SECOND } from '#platform';
import { RunsService } from '../runs/runs.service.js';
import type { Run, Tally } from '../runs/run.js';
import { type Fetching, type Remember, type Span, StoreFetcherService } from './store-fetcher.service.js';

interface Order {
  readonly by: Fetching['by'];
  /** UTC milliseconds, null for an open end. */
  readonly again: { readonly from: number | null; readonly to: number | null } | null;
}

/** What a store held when it was last known to be collected whole, and how many of those records we lacked even then. */
interface Settled {
  readonly records: number;
  readonly last?: number;
  readonly shortfall: number;
}

const newTally = (): Tally => ({ step: '', files: 0, bytes: 0, stored: 0, duplicates: 0, rejected: 0 });
const keyOf = (
  { device }: Contact,
  { job, schedule, type }: StoreListing,
): Pick<Row.CollectedStore, 'deviceId' | 'job' | 'schedule' | 'type'> => ({
  deviceId: device.id,
  job,
  schedule,
  type,
});
const nameOf = ({ schedule, type }: StoreListing): string =>
  `Schedule ${schedule}'s ${type === 'data' ? 'data' : 'alarms'}`;

/** Collects from a unit's own stores, over its link. */
@Injectable()
export class UnitCollectionService implements OnModuleInit {
  private readonly errand: Errand<Order, Tally, Tally> = {
    kind: 'collect',
    run: (contact, order, report) => this.collect(contact, order, report),
  };

  constructor(
    private readonly database: Database,
    private readonly errands: ErrandsService,
    private readonly callIns: CallInService,
    private readonly survey: SurveyService,
    private readonly fetcher: StoreFetcherService,
    private readonly records: RecordsService,
    private readonly runs: RunsService,
  ) {}

  onModuleInit(): void {
    this.errands.register(this.errand);
    this.callIns.observe((id) =>
      this.database.transaction(async (tx) => {
        const device = await tx.prisma.device.findUniqueOrThrow({ where: { id } });
        await this.runs.queue(tx, device, 'call-in', {});
      }),
    );
  }

  /** A run's side of it: has the unit called, and waits. */
  async ask({ device, again, signal, tally }: Run, by: Fetching['by']): Promise<void> {
    const before = { ...tally };
    const onProgress = (progress: Tally): void => {
      tally.step = progress.step;
      for (const figure of ['files', 'bytes', 'stored', 'duplicates', 'rejected'] as const)
        tally[figure] = before[figure] + progress[figure];
    };
    tally.step = 'Calling the unit';
    const finite = (time: number): number | null => (Number.isFinite(time) ? time : null);
    try {
      onProgress(
        await this.errands.ask(
          device.id,
          this.errand,
          { by, again: again && { from: finite(again.from), to: finite(again.to) } },
          { signal, onProgress },
        ),
      );
    } catch (error) {
      // Such a unit is collected each time that it calls.
      if (again || !(error instanceof UnitFailure && error.failure.code === 'awaits-call')) throw error;
    }
  }

  /** For an errand that must leave nothing uncollected. */
  collectAll(contact: Contact): Promise<Tally> {
    return this.collect(contact, { by: 'unload', again: null }, () => Promise.resolve());
  }

  private async collect(
    contact: Contact,
    { by, again }: Order,
    report: (progress: Tally) => Promise<void>,
  ): Promise<Tally> {
    const tally = newTally();
    const job = await this.survey.readJob(contact);
    const { logged } = jobChannels(job.text, contact.identity.firmware);
    const stores = await this.survey.readStores(contact, job.name);
    const zone = Zone.named(contact.device.timeZone);
    // The hour takes in either reading of a time that summer time repeats.
    const wanted = again && {
      from: again.from === null ? undefined : zone.toLoggerTime(again.from) - HOUR,
      to: again.to === null ? undefined : zone.toLoggerTime(again.to) + HOUR,
    };
    for (const store of stores.filter(({ records }) => records > 0)) {
      tally.step = nameOf(store);
      await report(tally);
      const fetching: Fetching = { contact, by, store, channels: logged.get(store.schedule), tally, report };
      await (wanted ? this.fetchAgain(fetching, wanted) : this.fetchNew(fetching));
    }
    return tally;
  }

  private async fetchNew(fetching: Fetching): Promise<void> {
    const { contact, store } = fetching;
    const { collectedStore } = this.database.prisma;
    const key = keyOf(contact, store);
    const where = { deviceId_job_schedule_type: key };
    const { upTo, listing } = await collectedStore.upsert({ where, create: key, update: {} });
    const settled = listing as Settled | null;
    const mayBeOverwriting = store.last === undefined;
    if (settled?.records === store.records && settled.last === store.last && !mayBeOverwriting) return;

    const remember: Remember = (time, { prisma }) =>
      prisma.collectedStore.update({ where, data: { upTo: time } });
    // The newest record is older than our last one if the clock was set back. The new ones could then be anywhere.
    const setBack = upTo !== null && store.last !== undefined && store.last + SECOND <= upTo;
    const from = upTo === null || setBack ? undefined : upTo;
    await this.fetcher.fetch(fetching, { from }, remember);
    let shortfall = await this.shortfall(contact, store);
    if (from !== undefined && shortfall > (settled?.shortfall ?? 0)) {
      await collectedStore.update({ where, data: { upTo: null } });
      await this.fetcher.fetch(fetching, {}, remember);
      shortfall = await this.shortfall(contact, store);
    }
    await collectedStore.update({
      where,
      data: { listing: { records: store.records, last: store.last, shortfall } satisfies Settled },
    });
  }

  /** How many fewer records we hold, over the store's span of time, than the unit says that it does. */
  private async shortfall(
    { device }: Contact,
    { schedule, type, records, first, last }: StoreListing,
  ): Promise<number> {
    const span =
      first !== undefined && last !== undefined && first <= last ? { from: first, to: last + SECOND } : {};
    return Math.max(
      0,
      records - (await this.records.count({ deviceId: device.id, schedule, type, ...span })),
    );
  }

  /** A hole that lies inside what the store covers, and stays after this, was never logged. */
  private async fetchAgain(fetching: Fetching, wanted: Span): Promise<void> {
    const { contact, store } = fetching;
    await this.fetcher.fetch(fetching, wanted);
    if (store.type !== 'data' || store.first === undefined || store.last === undefined) return;
    const zone = Zone.named(contact.device.timeZone);
    const [from, to] = [
      Math.max(store.first, wanted.from ?? -Infinity),
      Math.min(store.last + SECOND, wanted.to ?? Infinity),
    ].map((time) => new Date(zone.toInstant(time)));
    await this.database.prisma.recordGap.updateMany({
      where: { deviceId: contact.device.id, schedule: store.schedule, from: { gte: from }, to: { lte: to } },
      data: { state: 'unlogged' },
    });
  }
}
