import { Injectable } from '@nestjs/common';
import type { DeviceRef } from '#fleet/devices';
import { Clock, Database, type Duty, MINUTE, type Row, SECOND, type Transaction } from '#platform';
import { localTime } from '../local-time.js';
import { AlarmSettingsService } from './alarm-settings.service.js';
import { type HealthReport, HealthService } from './health.service.js';

export interface Arrival {
  readonly device: DeviceRef;
  /** A person brought it, so it says nothing of when more will come. */
  readonly manual: boolean;
  /** The seconds between its last two records, if it has two. */
  readonly spacing: number | null;
}

type Watch = Row.DataWatch & { organisationId: string; timeZone: string };

/** Devices that report every second need not be written down that often. */
const NOTED_EVERY_MS = 20 * SECOND;
const GAPS_KEPT = 5;
const BATCH = 2000;

/** The median, so that neither one outage nor one burst changes what is expected. */
function usualGapMs(gaps: readonly number[]): number | null {
  const median = gaps.toSorted((one, other) => one - other)[Math.floor(gaps.length / 2)];
  return median === undefined ? null : median * SECOND;
}

/** Data is late once both its collection and the device's own pace should have brought some. */
function deadlineOf({ lastDataAt, gaps, nextCollectionAt, awaitedAt }: Watch, graceMs: number): Date | null {
  const gap = usualGapMs(gaps);
  const byPace = lastDataAt && gap !== null ? lastDataAt.getTime() + gap + Math.max(graceMs, gap / 2) : null;
  if (nextCollectionAt) return awaitedAt && new Date(Math.max(awaitedAt.getTime() + graceMs, byPace ?? 0));
  return byPace !== null && gaps.length > 1 ? new Date(byPace) : null;
}

/** Raises "no data". */
@Injectable()
export class DataWatchService implements Duty<true> {
  readonly name = 'data-watch';
  readonly concurrency = 1;
  private readonly notedAt = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: AlarmSettingsService,
    private readonly health: HealthService,
  ) {}

  /**
   * Says when a device is next collected from; null if it has no schedule any more. Call it whenever that changes.
   * A collection that brings nothing new does not put the deadline off.
   */
  async expect(tx: Transaction, deviceId: string, nextCollectionAt: Date | null): Promise<void> {
    await tx.sql.query(
      `INSERT INTO data_watch AS watch (device_id, gaps, next_collection_at, awaited_at, due_at)
       SELECT id, '{}', $2, $2, $2 FROM device WHERE id = $1
       ON CONFLICT (device_id) DO UPDATE SET next_collection_at = $2, due_at = least(watch.due_at, coalesce($2, $3)),
         awaited_at = CASE WHEN $2 IS NOT NULL AND watch.awaited_at <= $3 THEN watch.awaited_at ELSE $2 END`,
      [deviceId, nextCollectionAt, this.clock.now()],
    );
  }

  /** For a device that has been stopped or given another job on purpose: its pace is learnt anew. */
  async forgetPace(tx: Transaction, deviceIds: readonly string[]): Promise<void> {
    await tx.sql.query(
      `UPDATE data_watch SET gaps = '{}', last_data_at = NULL, due_at = $2 WHERE device_id = ANY ($1::uuid[])`,
      [deviceIds, this.clock.now()],
    );
  }

  async noteArrivals(tx: Transaction, arrivals: readonly Arrival[]): Promise<void> {
    const now = this.clock.now();
    const stale = arrivals.filter(
      ({ device }) => now.getTime() - (this.notedAt.get(device.id) ?? 0) >= NOTED_EVERY_MS,
    );
    const fresh = [...new Map(stale.map((arrival) => [arrival.device.id, arrival])).values()];
    if (fresh.length === 0) return;
    await tx.sql.query(
      `INSERT INTO data_watch AS watch (device_id, last_data_at, gaps, due_at)
       SELECT id, $3, array_remove(ARRAY[spacing], NULL), $4 FROM unnest($1::uuid[], $2::float8[]) given (id, spacing)
       ORDER BY id
       ON CONFLICT (device_id) DO UPDATE SET last_data_at = $3,
         gaps = CASE WHEN watch.device_id = ANY ($5::uuid[]) THEN watch.gaps
                     WHEN watch.last_data_at IS NULL THEN excluded.gaps
                     ELSE (extract(epoch FROM $3 - watch.last_data_at)::float8 || watch.gaps)[:${GAPS_KEPT}] END,
         awaited_at = CASE WHEN watch.next_collection_at > $3 THEN watch.next_collection_at END,
         due_at = CASE WHEN watch.silent THEN $3 ELSE coalesce(watch.due_at, $4) END`,
      [
        fresh.map(({ device }) => device.id),
        fresh.map(({ manual, spacing }) => (manual ? null : spacing)),
        now,
        this.clock.after(MINUTE),
        fresh.filter(({ manual }) => manual).map(({ device }) => device.id),
      ],
    );
    tx.afterCommit(() => fresh.forEach(({ device }) => this.notedAt.set(device.id, now.getTime())));
  }

  async nextDueAt(): Promise<Date | null> {
    return (await this.database.prisma.dataWatch.aggregate({ _min: { dueAt: true } }))._min.dueAt;
  }

  async claim(): Promise<true | null> {
    const { rowCount } = await this.database.sql.query(
      'SELECT FROM data_watch WHERE due_at <= $1 LIMIT 1 FOR UPDATE SKIP LOCKED',
      [this.clock.now()],
    );
    return rowCount ? true : null;
  }

  perform(): Promise<void> {
    return this.database.transaction(async (tx) => {
      const now = this.clock.now();
      const watches = await this.lockDue(tx, now);
      const settingsOf = await this.settings.load(
        tx.sql,
        watches.map(({ organisationId }) => organisationId),
      );
      const reports: HealthReport[] = [];
      for (const watch of watches) {
        const { deviceId, organisationId, lastDataAt, timeZone } = watch;
        const { enabled, threshold } = settingsOf(organisationId).health['no-data'];
        const deadline = enabled ? deadlineOf(watch, Math.max(threshold, 1) * MINUTE) : null;
        const silent = deadline !== null && deadline <= now;
        const detail = lastDataAt
          ? `Nothing has arrived since ${localTime(lastDataAt, timeZone)}.`
          : 'Nothing has arrived yet.';
        if (silent !== watch.silent)
          reports.push({ organisationId, deviceId, kind: 'no-data', detail: silent ? detail : null });
        Object.assign(watch, { silent, dueAt: silent ? null : deadline });
      }
      await tx.sql.query(
        `UPDATE data_watch SET silent = given.silent, due_at = given."dueAt"
         FROM json_to_recordset($1) given ("deviceId" uuid, silent boolean, "dueAt" timestamptz)
         WHERE device_id = given."deviceId"`,
        [JSON.stringify(watches)],
      );
      await this.health.report(tx, reports);
    });
  }

  private async lockDue(tx: Transaction, now: Date): Promise<Watch[]> {
    const { rows } = await tx.sql.query<Watch>(
      `SELECT device_id AS "deviceId", last_data_at AS "lastDataAt", gaps, next_collection_at AS "nextCollectionAt",
         awaited_at AS "awaitedAt", silent, organisation_id AS "organisationId", time_zone AS "timeZone"
       FROM data_watch JOIN device ON device.id = device_id
       WHERE due_at <= $1 ORDER BY due_at LIMIT ${BATCH} FOR UPDATE OF data_watch SKIP LOCKED`,
      [now],
    );
    return rows;
  }
}
