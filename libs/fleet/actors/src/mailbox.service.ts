import { Injectable } from '@nestjs/common';
import { commandFinished } from '#contracts/commands';
import type { PageQuery } from '#contracts/route';
import { redactSecrets } from '#dt80/language';
import { Clock, Database, LiveEvents, Refusal, type Row, Secrets, type Transaction } from '#platform';

export interface CommandRequest {
  readonly text: string;
  /** A user, a token or the part of the server that sends it. */
  readonly sender: string;
  readonly expiresAt: Date;
  /** True when an admin has confirmed it, or the server itself sends it. */
  readonly authorised: boolean;
}

export interface CommandOutcome {
  readonly state: 'done' | 'failed' | 'unknown';
  readonly output: string;
  readonly error?: string;
}

/** The actor behind one kind of device. */
export interface Recipient {
  /** Runs in the transaction that queues the command. Makes the device due, or throws a Refusal. */
  accept(tx: Transaction, device: Row.Device, request: CommandRequest): Promise<void>;
}

export interface Mail {
  readonly id: string;
  readonly deviceId: string;
  readonly text: string;
}

export const isPending = ({ state }: Row.Command): boolean => state === 'queued' || state === 'sent';

export const holdsSecrets = (text: string): boolean => redactSecrets(text) !== text;

/** Postgres cannot hold a NUL, and line noise can. */
const storable = (text: string): string => redactSecrets(text).replaceAll('\0', '\u2400');

/** Commands on their way to devices of either kind, in order, each ending with one outcome. */
@Injectable()
export class MailboxService {
  private readonly recipients = new Map<Row.DeviceKind, Recipient>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly secrets: Secrets,
    private readonly live: LiveEvents,
  ) {}

  deliverTo(kind: Row.DeviceKind, recipient: Recipient): void {
    this.recipients.set(kind, recipient);
  }

  async post(tx: Transaction, device: Row.Device, request: CommandRequest): Promise<Row.Command> {
    const recipient = this.recipients.get(device.kind);
    if (!recipient) throw new Error(`Nothing takes the commands of ${device.kind} devices`);
    await recipient.accept(tx, device, request);
    tx.afterCommit(() => this.live.changed(device.organisationId, 'commands', device.id));
    return tx.prisma.command.create({
      data: {
        organisationId: device.organisationId,
        deviceId: device.id,
        sealedText: this.secrets.sealIf(holdsSecrets(request.text), request.text),
        shownText: storable(request.text),
        sender: request.sender,
        createdAt: this.clock.now(),
        expiresAt: request.expiresAt,
      },
    });
  }

  /** Queued commands that have not expired, oldest first. */
  async waiting(deviceIds: readonly string[]): Promise<Mail[]> {
    const { rows } = await this.database.sql.query<Mail>(
      `SELECT id, device_id AS "deviceId", sealed_text AS text FROM command
       WHERE state = 'queued' AND expires_at > $2 AND device_id = ANY ($1::uuid[]) ORDER BY sequence`,
      [deviceIds, this.clock.now()],
    );
    return rows.map((row) => ({ ...row, text: this.secrets.open(row.text) }));
  }

  /** Marks all that wait as sent, and returns every command that is sent but not finished, oldest first. */
  async takeAll(deviceIds: readonly string[]): Promise<Mail[]> {
    const { rows } = await this.database.sql.query<Mail>(
      `WITH taken AS (
         UPDATE command SET state = 'sent'
         WHERE device_id = ANY ($1::uuid[]) AND (state = 'sent' OR state = 'queued' AND expires_at > $2)
         RETURNING id, device_id, sealed_text, sequence)
       SELECT id, device_id AS "deviceId", sealed_text AS text FROM taken ORDER BY sequence`,
      [deviceIds, this.clock.now()],
    );
    return rows.map((row) => ({ ...row, text: this.secrets.open(row.text) }));
  }

  /** Stores the intent to send. False if the command was cancelled, has expired or was taken by another worker. */
  async markSent(tx: Transaction, id: string): Promise<boolean> {
    const { count } = await tx.prisma.command.updateMany({
      where: { id, state: 'queued' },
      data: { state: 'sent', attempts: { increment: 1 } },
    });
    return count === 1;
  }

  /** Puts back a command that was cut off and is harmless to repeat. */
  async requeue(tx: Transaction, id: string): Promise<void> {
    await tx.prisma.command.updateMany({ where: { id, state: 'sent' }, data: { state: 'queued' } });
  }

  async finish(tx: Transaction, id: string, { state, output, error }: CommandOutcome): Promise<void> {
    await this.end(
      tx,
      { id, state: 'sent' },
      { state, output: storable(output), error: error && storable(error) },
    );
  }

  async cancel(deviceId: string, id: string): Promise<Row.Command> {
    const [cancelled] = await this.database.transaction((tx) =>
      this.end(tx, { id, deviceId, state: 'queued' }, { state: 'cancelled' }),
    );
    if (cancelled) return cancelled;
    const { state } = await this.get(deviceId, id);
    throw new Refusal('conflict', `Only a queued command can be cancelled, and this one is ${state}`);
  }

  async nextExpiry(): Promise<Date | null> {
    const { _min } = await this.database.prisma.command.aggregate({
      where: { state: 'queued' },
      _min: { expiresAt: true },
    });
    return _min.expiresAt;
  }

  async expireOverdue(): Promise<void> {
    const overdue = { state: 'queued', expiresAt: { lte: this.clock.now() } } as const;
    await this.database.transaction((tx) => this.end(tx, overdue, { state: 'expired' }));
  }

  async get(deviceId: string, id: string): Promise<Row.Command> {
    const command = await this.database.prisma.command.findFirst({ where: { id, deviceId } });
    if (!command) throw new Refusal('not-found', 'No such command');
    return command;
  }

  async list(
    deviceId: string,
    { limit, offset }: PageQuery,
  ): Promise<{ items: Row.Command[]; total: number }> {
    const { command } = this.database.prisma;
    const items = await command.findMany({
      where: { deviceId },
      orderBy: { sequence: 'desc' },
      take: limit,
      skip: offset,
    });
    return { items, total: await command.count({ where: { deviceId } }) };
  }

  private async end(
    tx: Transaction,
    where: Row.Prisma.CommandWhereInput,
    outcome: Row.Prisma.CommandUpdateManyMutationInput,
  ): Promise<Row.Command[]> {
    const ended = await tx.prisma.command.updateManyAndReturn({
      where,
      data: { ...outcome, finishedAt: this.clock.now() },
    });
    tx.afterCommit(() => {
      for (const { id, deviceId, organisationId, state } of ended) {
        this.live.publish(commandFinished, deviceId, { id, deviceId, state });
        this.live.changed(organisationId, 'commands', deviceId);
      }
    });
    return ended;
  }
}
