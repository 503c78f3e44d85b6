import { Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { Counter } from 'prom-client';
import type { MessageState } from '#contracts/notifications';
import {
  Clock,
  Database,
  DAY,
  type Duty,
  hideUrlPasswords,
  LiveEvents,
  messageOf,
  Metrics,
  MINUTE,
  type Row,
  SECOND,
  Secrets,
} from '#platform';
import { type Carrier, type Delivery, DeliveryFailure, type Fault } from './channels/carrier.js';
import { CARRIERS } from './channels/carriers.js';
import { type Lane, type LaneOutcome, LanesService } from './lanes.service.js';
import { cut, type MessageContent, oneLine } from './message.js';
import { DELIVERY_DUTY } from './outbox.service.js';

/** Short, so that an urgent message never waits long behind a backlog. */
const ROUNDS_IN_A_TURN = 5;
const LONGEST_BACK_OFF_MS = 5 * MINUTE;
const GIVE_UP_AFTER_MS = 3 * DAY;
const LONGEST_OUTCOME = 500;

const STATE_AFTER: Record<Fault, MessageState> = {
  channel: 'queued',
  deferred: 'queued',
  rejected: 'failed',
  unset: 'unsent',
};

const backOff = (failures: number): number => Math.min(2 ** failures * SECOND, LONGEST_BACK_OFF_MS);

/** Empties the outbox, at least once: a message is marked only after the other side has taken it. */
@Injectable()
export class DeliveryDuty implements Duty<Lane> {
  readonly name = DELIVERY_DUTY;
  readonly concurrency = 64;
  private readonly attempts: Counter;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly secrets: Secrets,
    private readonly live: LiveEvents,
    private readonly lanes: LanesService,
    private readonly modules: ModuleRef,
    metrics: Metrics,
  ) {
    this.attempts = metrics.counter('delivery_attempts_total', 'Attempts to deliver a message', [
      'kind',
      'outcome',
    ]);
  }

  nextDueAt(): Promise<Date | null> {
    return this.lanes.nextDueAt();
  }

  claim(): Promise<Lane | null> {
    return this.lanes.claim();
  }

  async perform(lane: Lane, stopping: AbortSignal): Promise<void> {
    await this.lanes.hold(lane, () => this.sendDue(lane, stopping));
    this.live.changed(lane.organisationId, 'notifications');
  }

  private async sendDue(lane: Lane, stopping: AbortSignal): Promise<LaneOutcome> {
    const carrier = this.modules.get(CARRIERS[lane.kind]);
    const { parallel = 1, spacingMs = 0 } = carrier;
    const waiting = await this.database.prisma.outboxMessage.findMany({
      where: { notificationChannelId: lane.id, dueAt: { lte: this.clock.now() } },
      orderBy: [{ urgent: 'desc' }, { sequence: 'asc' }],
      take: spacingMs > 0 || lane.failures > 0 ? 1 : parallel * ROUNDS_IN_A_TURN,
    });
    let outcome: LaneOutcome = { holdMs: spacingMs };
    while (waiting.length > 0 && !stopping.aborted) {
      const round = waiting.splice(0, parallel);
      const failures = await Promise.all(
        round.map((message) => this.attempt(lane, carrier, message, stopping)),
      );
      const trouble = failures.find((failure) => failure?.fault === 'channel');
      if (trouble)
        return { holdMs: Math.max(backOff(lane.failures + 1), trouble.retryAfterMs), error: trouble.message };
      if (failures.includes(null)) outcome = { holdMs: spacingMs, error: null };
    }
    return outcome;
  }

  private async attempt(
    lane: Lane,
    carrier: Carrier,
    message: Row.OutboxMessage,
    stopping: AbortSignal,
  ): Promise<DeliveryFailure | null> {
    let failure: DeliveryFailure | null = null;
    let said: string;
    try {
      const settings: unknown = lane.sealedSettings && JSON.parse(this.secrets.open(lane.sealedSettings));
      said = await carrier.send(this.deliveryOf(message), settings, stopping);
    } catch (error) {
      said = cut(oneLine(hideUrlPasswords(messageOf(error))), LONGEST_OUTCOME);
      const known = error instanceof DeliveryFailure ? error : undefined;
      failure = new DeliveryFailure(
        known?.fault ?? (stopping.aborted ? 'deferred' : 'channel'),
        said,
        known?.retryAfterMs,
      );
    }
    this.attempts.inc({ kind: lane.kind, outcome: failure?.fault ?? 'delivered' });
    await this.record(message, cut(oneLine(said), LONGEST_OUTCOME), failure?.fault);
    return failure;
  }

  private deliveryOf(message: Row.OutboxMessage): Delivery {
    const { id, organisationId, recipient, createdAt, subject, sealedContent, attachment, attachmentName } =
      message;
    const content: unknown =
      sealedContent === null ? message.content : JSON.parse(this.secrets.open(sealedContent));
    return {
      id,
      organisationId,
      recipient,
      createdAt,
      content: { ...(content as MessageContent), subject },
      attachment: attachment ? { name: attachmentName ?? 'data', bytes: attachment } : undefined,
    };
  }

  private async record(message: Row.OutboxMessage, outcome: string, fault?: Fault): Promise<void> {
    const next = fault ? STATE_AFTER[fault] : 'delivered';
    const state =
      next === 'queued' && message.createdAt < this.clock.after(-GIVE_UP_AFTER_MS) ? 'failed' : next;
    // A message backs off further than its channel, so one that breaks the receiver does not block the rest.
    const dueAt =
      state === 'queued'
        ? this.clock.after(backOff(message.attempts + 1) * (message.attempts > 0 ? 2 : 1))
        : null;
    await this.database.sql.query(
      `WITH tried AS (
         UPDATE outbox_message SET state = $2, due_at = $3, attempts = attempts + 1,
           error = CASE WHEN NOT $6 THEN $5 END, delivered_at = CASE WHEN $6 THEN $4::timestamptz END,
           attachment = CASE WHEN NOT $6 THEN attachment END
         WHERE id = $1 AND state = 'queued' RETURNING id)
       INSERT INTO delivery_attempt (message_id, at, delivered, outcome) SELECT id, $4, $6, $5 FROM tried`,
      [message.id, state, dueAt, this.clock.now(), outcome, state === 'delivered'],
    );
  }
}
