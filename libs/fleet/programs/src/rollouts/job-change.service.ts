import { Injectable } from '@nestjs/common';
import { DriverError, type Job } from '#dt80/driver';
import { estimateJob, soleJob, targetFor } from '#dt80/engine';
import { redactSecrets } from '#dt80/language';
import { DataWatchService } from '#fleet/alarms';
import { jobFingerprint } from '#fleet/twins';
import { Clock, Database, HOUR, Metrics, type Row, SECOND, Secrets } from '#platform';
import { ProgressService } from './progress.service.js';
import { ChangeFailure, type Reach } from './reach.service.js';
import { CALLED } from './unit-states.js';

type Unit = Row.RolloutUnit & { device: Row.Device; rollout: Row.Rollout };

const SOONEST_LOOK_MS = 2 * SECOND;
const RECORD_GRACE_SECONDS = 60;

const runs = (job: Job | null, text: string): boolean =>
  jobFingerprint(job?.text ?? '') === jobFingerprint(text);

/** Null for a failure of the link or the server, which is no verdict on the job. */
function objectionIn(error: unknown): string | null {
  const objects =
    error instanceof ChangeFailure ||
    (error instanceof DriverError && ['refused', 'unsendable'].includes(error.code));
  return objects ? redactSecrets(error.message).replaceAll('\0', '').trim() : null;
}

/** Takes one unit from its job to the new one, or back. Each step is stored first and is harmless to repeat. */
@Injectable()
export class JobChangeService {
  private readonly outcomes: ReturnType<Metrics['counter']>;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly secrets: Secrets,
    private readonly progress: ProgressService,
    private readonly dataWatch: DataWatchService,
    metrics: Metrics,
  ) {
    this.outcomes = metrics.counter('rollout_units_total', 'Units that a rollout has finished with', [
      'outcome',
    ]);
  }

  /** Goes as far as it can now. Returns the milliseconds after which to look for a first record, if that is next. */
  async proceed(id: string, reach: Reach): Promise<number | null> {
    for (;;) {
      const unit = await this.database.prisma.rolloutUnit.findUnique({
        where: { id },
        include: { device: true, rollout: true },
      });
      if (!unit) return null;
      try {
        if (CALLED.includes(unit.state)) {
          if (!(await this.begin(unit, reach))) return null;
        } else if (unit.state === 'sending') await this.install(unit, reach);
        else if (unit.state === 'restoring') await this.restore(unit, reach);
        else if (unit.state === 'verifying') return await this.verify(unit, reach);
        else return null;
      } catch (error) {
        const objection = objectionIn(error);
        if (objection === null) throw error;
        if (unit.state === 'restoring')
          await this.end(
            unit,
            'failed',
            `${unit.failure}. The previous job could NOT be restored. ${objection}`,
          );
        else if (CALLED.includes(unit.state))
          await this.progress.move(unit, { state: 'failed', failure: objection, note: objection });
        else await this.progress.move(unit, { state: 'restoring', failure: objection, note: objection });
      }
    }
  }

  private async begin(unit: Unit, reach: Reach): Promise<boolean> {
    await reach.collect();
    const previous = (await reach.job())?.text ?? '';
    const sealedPrevious = this.secrets.sealIf(redactSecrets(previous) !== previous, previous);
    return this.progress.move(unit, { state: 'sending', note: '', sealedPrevious });
  }

  private async install(unit: Unit, reach: Reach): Promise<void> {
    const job = soleJob(this.secrets.open(unit.sealedText), targetFor(unit.device));
    const current = await reach.job();
    if (current) await this.retire(current, reach, current.name === job.name && current.text !== job.text);
    await reach.send(job.text);
    const taken = await reach.job();
    if (!taken) throw new ChangeFailure('The unit did not take the job');
    if (!runs(taken, job.text))
      throw new ChangeFailure('The job that was read back differs from the one sent');
    await this.database.transaction((tx) => this.dataWatch.forgetPace(tx, [unit.deviceId]));
    const scan = this.fastestScan(unit);
    const seconds =
      unit.rollout.firstRecordSeconds ?? (scan === null ? null : 2 * scan + RECORD_GRACE_SECONDS);
    await this.progress.move(unit, {
      state: 'verifying',
      note: '',
      storesMark: await reach.storesMark(job.name),
      recordBy: seconds === null ? null : this.clock.after(seconds * SECOND),
    });
  }

  /** Halted first, so that nothing is logged between the last collection and the change. */
  private async retire({ name }: Job, reach: Reach, emptied: boolean): Promise<void> {
    await reach.send('H');
    await reach.collect();
    if (emptied) await reach.empty(name);
  }

  private async verify(unit: Unit, reach: Reach): Promise<number | null> {
    const job = await reach.job();
    if (!job || !runs(job, unit.shownText))
      throw new ChangeFailure('The job stopped or was replaced before its first record');
    if (unit.recordBy && (await reach.storesMark(job.name)) === unit.storesMark) {
      const left = unit.recordBy.getTime() - this.clock.now().getTime();
      if (left <= 0) throw new ChangeFailure('The job logged no record in the time allowed');
      const scanMs = (this.fastestScan(unit) ?? RECORD_GRACE_SECONDS) * SECOND;
      return Math.min(left, HOUR, Math.max(SOONEST_LOOK_MS, scanMs / 2));
    }
    await reach.collect();
    // Firmware 9 restarts its last job by itself, and may not know the command.
    await reach.send(`RUNJOBONRESET"${job.name}"`).catch((error: unknown) => {
      if (unit.device.firmware === 7 || objectionIn(error) === null) throw error;
    });
    await this.end(
      unit,
      'done',
      unit.recordBy ? '' : 'No schedule logs by the clock alone, so no first record was awaited',
    );
    return null;
  }

  private async restore(unit: Unit, reach: Reach): Promise<void> {
    const previous = unit.sealedPrevious === null ? '' : this.secrets.open(unit.sealedPrevious);
    const current = await reach.job();
    if (current && !runs(current, previous)) {
      // Records left under the failed job's name would make the unit refuse its mended version.
      const ours = current.name === soleJob(unit.shownText, targetFor(unit.device)).name;
      await this.retire(current, reach, ours);
      if (!previous) await reach.send(`DELJOB"${current.name}"`);
    }
    if (previous) await reach.send(runs(current, previous) ? 'G' : previous);
    if (!runs(await reach.job(), previous)) throw new ChangeFailure('What was read back differs from it');
    await this.end(
      unit,
      'failed',
      `${unit.failure}. ${previous ? 'The previous job was restored' : 'It has no job, as before'}`,
    );
  }

  private async end(unit: Unit, state: 'done' | 'failed', note: string): Promise<void> {
    if (await this.progress.move(unit, { state, note })) this.outcomes.inc({ outcome: state });
  }

  /** In seconds. Null if no record is sure to come. */
  private fastestScan({ shownText, device }: Unit): number | null {
    const stores = estimateJob(shownText, targetFor(device))?.stores ?? [];
    const scans = stores.flatMap(({ seconds, conditional }) =>
      seconds === null || conditional ? [] : seconds,
    );
    return scans.length > 0 ? Math.min(...scans) : null;
  }
}
