import { isDeepStrictEqual } from 'node:util';
import type { TwinParts } from '#contracts/twins-parts';
import { listStores, readClock } from '#dt80/driver';
import type { LoggerTime } from '#dt80/formats';
import { MINUTE, SECOND } from '#platform';
import type { LinksService } from '../links/links.service.js';
import { type JobChannels, jobChannels } from '../twin/job-channels.js';
import type { SurveyService } from '../twin/survey.service.js';
import type { UnloadsService } from '../twin/unloads.service.js';
import type { Contact } from './contact.js';
import type { ErrandsService } from './errands.service.js';
import type { LiveFeed } from './live-feed.js';
import type { UnitCommandsService } from './unit-commands.service.js';

/** Also proves that the link still works, and keeps the unit from signing us off. */
const SURVEY_EVERY_MS = 5 * MINUTE;
const FOLLOW_EVERY_MS = 5 * SECOND;

export interface Helpers {
  readonly commands: UnitCommandsService;
  readonly errands: ErrandsService;
  readonly survey: SurveyService;
  readonly unloads: UnloadsService;
  readonly links: LinksService;
  /** Marks the prods so far as seen. Throws if the lease is lost. */
  takeProds(): Promise<void>;
}

export interface Manner {
  /** How long to stay on after the last piece of work. Infinity for a unit that is always connected. */
  readonly lingerMs: number;
  /** Whether the profile and the event log are due to be read. */
  thoroughIsDue(): Promise<boolean>;
}

/** Does a unit's work for as long as a contact lasts: commands first, then errands, then keeping the twin true. */
export class Conversation {
  private job?: TwinParts['job'] & { channels: JobChannels };
  private surveyAt = 0;
  private followAt = 0;
  private since?: LoggerTime;
  private readonly followed = new Map<string, { records: number; last?: LoggerTime; upTo?: LoggerTime }>();

  constructor(
    private readonly contact: Contact,
    private readonly manner: Manner,
    private readonly helpers: Helpers,
  ) {}

  /** Returns when there is nothing more to do, or the link's settings have changed. Throws when the link fails. */
  async carryOn(): Promise<void> {
    const { driver, hold } = this.contact;
    const lost: { error?: Error } = {};
    void driver.closed.then((error) => {
      lost.error = error;
      hold.stir();
    });
    const isOpen = (): boolean => lost.error === undefined;
    let lastWork = performance.now();
    for (let stirred = true; !hold.signal.aborted;) {
      if (lost.error) throw lost.error;
      if (stirred) {
        await this.helpers.takeProds();
        if (await this.linkHasChanged()) return;
        while (isOpen() && (await this.doNextJob())) lastWork = performance.now();
      }
      await this.keepTwinTrue();
      const leaveAt = lastWork + this.manner.lingerMs;
      if (performance.now() >= leaveAt) return;
      const following = this.follows && this.feed.missedSome ? this.followAt : Infinity;
      stirred = await hold.rest(Math.min(leaveAt, this.surveyAt, following) - performance.now());
    }
  }

  private get feed(): LiveFeed {
    return this.contact.feed;
  }

  private get follows(): boolean {
    return this.manner.lingerMs === Infinity;
  }

  private async linkHasChanged(): Promise<boolean> {
    const changed = !isDeepStrictEqual(
      await this.helpers.links.find(this.contact.device.id),
      this.contact.link,
    );
    // The prod is left unseen, so that the unit is called again over its new link.
    if (changed) this.contact.hold.seen--;
    return changed;
  }

  private async doNextJob(): Promise<boolean> {
    const { commands, errands, survey } = this.helpers;
    const changing = async (): Promise<void> => {
      // A change from outside since the last look must not pass for ours.
      if (this.surveyAt > 0 && this.feed.knowsJob) await survey.readJob(this.contact);
      await survey.expectChange(this.contact);
    };
    if (!this.job) await this.learnJob(await survey.readJob(this.contact));
    return (await commands.sendNext(this.contact, changing)) || errands.runNext(this.contact);
  }

  private async keepTwinTrue(): Promise<void> {
    if (performance.now() >= this.surveyAt || this.feed.jobIsInDoubt) {
      await this.learnJob(await this.helpers.survey.survey(this.contact, await this.manner.thoroughIsDue()));
      this.surveyAt = performance.now() + SURVEY_EVERY_MS;
    }
    if (this.follows && this.feed.missedSome && performance.now() >= this.followAt) {
      await this.follow();
      this.followAt = performance.now() + FOLLOW_EVERY_MS;
    }
  }

  private async learnJob(job: TwinParts['job']): Promise<void> {
    const { driver, identity } = this.contact;
    if (job.fingerprint !== this.job?.fingerprint) {
      // What was logged before is for collection to fetch. The margin takes in the first scans of a job just sent.
      if (this.follows) this.since = (await readClock(driver)).clock - MINUTE;
      if (job.name === this.job?.name) this.feed.dropHeld();
      this.followed.clear();
      this.job = { ...job, channels: jobChannels(job.text, identity.firmware) };
    }
    this.feed.followJob(job.name, this.job.channels);
  }

  /** Free-format output has neither times nor full digits, so it is taken as a sign to unload what is new. */
  private async follow(): Promise<void> {
    const { driver, identity } = this.contact;
    this.feed.missedSome = false;
    if (!this.job?.name) return;
    for (const store of await listStores(driver, identity.firmware, this.job.name)) {
      const key = store.schedule + store.type;
      const known = this.followed.get(key);
      // A store is emptied to make way for another job of the same name.
      if (known && store.records < known.records) {
        this.followed.clear();
        this.feed.forgetJob();
        this.feed.missedSome = true;
        return;
      }
      if (
        store.records === 0 ||
        (known?.records === store.records && known.last === store.last && store.last !== undefined)
      )
        continue;
      let upTo = known?.upTo ?? this.since;
      const request = { store, from: upTo, channels: this.job.channels.logged.get(store.schedule) };
      await this.helpers.unloads.unload(this.contact, request, (_, records) =>
        Promise.resolve(void (upTo = records.at(-1)?.time)),
      );
      this.followed.set(key, { records: store.records, last: store.last, upTo });
    }
  }
}
