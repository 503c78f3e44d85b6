import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type Job, readJob } from '#dt80/driver';
import { isPending, MailboxService } from '#fleet/actors';
import { UnitCollectionService } from '#fleet/collection';
import { type Contact, SurveyService } from '#fleet/twins';
import { VirtualLoggersService } from '#fleet/virtual';
import { Clock, Database, MINUTE, type Row } from '#platform';

/** The logger was reached, and the change cannot be made. Any other error means: try again later. */
export class ChangeFailure extends Error {}

/** A logger of either kind, while we have its attention. */
export interface Reach {
  job(): Promise<Job | null>;
  /** Throws a ChangeFailure if the logger objects. */
  send(text: string): Promise<void>;
  /** Fetches what the current job has logged and we lack. */
  collect(): Promise<void>;
  /** Deletes the halted current job's records from the logger, or refuses if we do not hold them all. */
  empty(job: string): Promise<void>;
  /** Changes whenever the job logs a record. */
  storesMark(job: string): Promise<string>;
}

const LOOK_AGAIN_MS = 100;

const emptying = (job: string, firmware: number): string =>
  firmware === 7 ? `DELDATA"${job}"\nDELALARMS"${job}"` : `DELD job="${job}"`;

@Injectable()
export class ReachService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly mailbox: MailboxService,
    private readonly virtuals: VirtualLoggersService,
    private readonly survey: SurveyService,
    private readonly collection: UnitCollectionService,
  ) {}

  /** Its records are in the database as soon as they are made, and stay there when its stores are emptied. */
  virtual(device: Row.Device, stopping: AbortSignal): Reach {
    const send = async (text: string): Promise<void> => {
      const request = { text, sender: 'Rollout', authorised: true, expiresAt: this.clock.after(MINUTE) };
      let command = await this.database.transaction((tx) => this.mailbox.post(tx, device, request));
      const signal = AbortSignal.any([stopping, AbortSignal.timeout(MINUTE)]);
      while (isPending(command)) {
        await sleep(LOOK_AGAIN_MS, undefined, { signal });
        command = await this.mailbox.get(device.id, command.id);
      }
      const { state, error, output } = command;
      if (state === 'failed') throw new ChangeFailure(error ?? output);
      if (state !== 'done') throw new Error('The virtual logger did not answer in time');
    };
    return {
      send,
      job: async () => (await this.virtuals.copyOf(device.id)).logger.view().job,
      collect: () => Promise.resolve(),
      empty: (job) => send(emptying(job, device.firmware)),
      storesMark: async () => {
        const { schedules } = (await this.virtuals.copyOf(device.id)).logger.view();
        return schedules.map(({ stores }) => stores.data?.total).join();
      },
    };
  }

  physical(contact: Contact): Reach {
    const { device, driver, identity } = contact;
    const send = async (text: string): Promise<void> => {
      await this.survey.expectChange(contact);
      const { errors } = await driver.command(text);
      await this.survey.readJob(contact);
      if (errors[0] !== undefined) throw new ChangeFailure(`The unit answered: ${errors[0]}`);
    };
    return {
      send,
      job: () => readJob(driver),
      collect: async () => {
        await this.collection.collectAll(contact);
      },
      empty: async (job) => {
        await this.requireCollected(contact, job);
        await send(emptying(job, identity.firmware));
        await this.database.prisma.collectedStore.deleteMany({ where: { deviceId: device.id, job } });
      },
      storesMark: async (job) => {
        const stores = await this.survey.readStores(contact, job);
        return stores.flatMap(({ type, records, last }) => (type === 'data' ? [records, last] : [])).join();
      },
    };
  }

  private async requireCollected(contact: Contact, job: string): Promise<void> {
    const collected = await this.database.prisma.collectedStore.findMany({
      where: { deviceId: contact.device.id, job },
    });
    for (const { schedule, type, records } of await this.survey.readStores(contact, job)) {
      const row = collected.find((one) => one.schedule === schedule && one.type === type);
      const listing = row?.listing as { records: number; shortfall: number } | null | undefined;
      if (records > 0 && (listing?.records !== records || listing.shortfall > 0))
        throw new ChangeFailure(
          `Schedule ${schedule} of ${job} holds records that Outstation lacks, so they were not deleted. Give the new job another name`,
        );
    }
  }
}
