import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { ChannelKind } from '#contracts/notifications';
import { Clock, Database, SECOND, type Transaction } from '#platform';

/** A channel that one worker holds while it sends. A slow or failing channel so takes one slot and no more. */
export interface Lane {
  readonly id: string;
  readonly organisationId: string;
  readonly name: string;
  readonly kind: ChannelKind;
  readonly sealedSettings: string | null;
  readonly failures: number;
  readonly lease: string;
}

export interface ChannelReport {
  readonly channel: Pick<Lane, 'id' | 'organisationId' | 'name'>;
  /** Null once it works again, or is gone. */
  readonly error: string | null;
}
type ChannelObserver = (tx: Transaction, report: ChannelReport) => Promise<void>;

export interface LaneOutcome {
  readonly holdMs: number;
  /** Null if the channel worked. Left out if nothing was learnt of it. */
  readonly error?: string | null;
}

const LEASE_MS = 15 * SECOND;
const FAILURES_TO_REPORT = 3;
const FIRST_DUE = '(SELECT min(due_at) AS due_at FROM outbox_message WHERE channel_id = channel.id)';

@Injectable()
export class LanesService {
  private readonly observers: ChannelObserver[] = [];

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Hears of a channel that keeps failing, and of its recovery. */
  observe(observer: ChannelObserver): void {
    this.observers.push(observer);
  }

  async report(tx: Transaction, report: ChannelReport): Promise<void> {
    for (const observer of this.observers) await observer(tx, report);
  }

  async nextDueAt(): Promise<Date | null> {
    const { rows } = await this.database.sql.query<{ at: Date | null }>(
      `SELECT min(greatest(held_until, due_at)) AS at
       FROM notification_channel channel, LATERAL ${FIRST_DUE} first WHERE due_at IS NOT NULL`,
    );
    return rows[0]?.at ?? null;
  }

  async claim(): Promise<Lane | null> {
    const { rows } = await this.database.sql.query<Lane>(
      `UPDATE notification_channel SET held_until = $2, lease = $3
       WHERE id = (SELECT id FROM notification_channel channel
                   WHERE (held_until IS NULL OR held_until <= $1) AND ${FIRST_DUE} <= $1
                   ORDER BY failures, held_until NULLS FIRST LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
       RETURNING id, organisation_id AS "organisationId", name, kind, sealed_settings AS "sealedSettings", failures, lease`,
      [this.clock.now(), this.clock.after(LEASE_MS), randomUUID()],
    );
    return rows[0] ?? null;
  }

  /** Keeps the lease alive during the work, and then lets go of the lane. */
  async hold(lane: Lane, work: () => Promise<LaneOutcome>): Promise<void> {
    // A renewal that fails costs at worst a message sent twice.
    const renewal = setInterval(() => void this.renew(lane).catch(() => undefined), LEASE_MS / 3);
    const outcome = await work().finally(() => clearInterval(renewal));
    await this.release(lane, outcome);
  }

  private async renew({ id, lease }: Lane): Promise<void> {
    await this.database.prisma.notificationChannel.updateMany({
      where: { id, lease },
      data: { heldUntil: this.clock.after(LEASE_MS) },
    });
  }

  private async release(lane: Lane, { holdMs, error }: LaneOutcome): Promise<void> {
    const where = { id: lane.id, lease: lane.lease };
    const freed = { lease: null, heldUntil: this.clock.after(holdMs) };
    if (error === undefined || (error === null && lane.failures === 0)) {
      await this.database.prisma.notificationChannel.updateMany({ where, data: freed });
      return;
    }
    const failures = error === null ? 0 : lane.failures + 1;
    const since = failures === 1 ? this.clock.now() : undefined;
    const data = { ...freed, failures, lastError: error, failingSince: error === null ? null : since };
    await this.database.transaction(async (tx) => {
      const { count } = await tx.prisma.notificationChannel.updateMany({ where, data });
      if (count > 0 && (error === null || failures >= FAILURES_TO_REPORT))
        await this.report(tx, { channel: lane, error });
    });
  }
}
