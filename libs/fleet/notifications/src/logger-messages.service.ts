import { Injectable } from '@nestjs/common';
import { mailAddress, phoneNumber } from '#contracts/notifications';
import type { DeviceRef } from '#fleet/devices';
import { Clock, HOUR, type Transaction } from '#platform';
import type { Attachment, NewMessage } from './message.js';
import { OutboxService } from './outbox.service.js';

/** What a virtual logger's job asks to send. */
export interface LoggerMessage {
  readonly device: DeviceRef;
  readonly by: 'mail' | 'sms';
  /** One mail address or phone number. */
  readonly to: string;
  readonly subject?: string;
  readonly text: string;
  readonly attachment?: Attachment;
}

/** Keeps a runaway job from getting the mail server blacklisted, or from running up a bill. */
const MOST_IN_AN_HOUR = 120;
const LARGEST_ATTACHMENT = 15 * 1024 * 1024;

@Injectable()
export class LoggerMessagesService {
  constructor(
    private readonly outbox: OutboxService,
    private readonly clock: Clock,
  ) {}

  /** Returns, for each message in order, null if it is in the outbox or else why it is not. */
  async send(tx: Transaction, messages: readonly LoggerMessage[]): Promise<(string | null)[]> {
    if (messages.length === 0) return [];
    const sent = await this.sentInLastHour(tx, messages);
    const smsChannels = await this.smsChannels(tx, messages);
    const accepted: NewMessage[] = [];
    const objections = messages.map(({ device, by, to, subject, text, attachment }) => {
      const recipient = (by === 'mail' ? mailAddress : phoneNumber).safeParse(to.trim());
      if (!recipient.success) return `${to}: ${recipient.error.issues[0]?.message ?? 'Not an address'}`;
      if (attachment && attachment.bytes.length > LARGEST_ATTACHMENT) return 'The attachment is over 15 MiB';
      const count = (sent.get(device.id) ?? 0) + 1;
      if (count > MOST_IN_AN_HOUR) return `A device may send ${MOST_IN_AN_HOUR} messages an hour`;
      sent.set(device.id, count);
      const { organisationId } = device;
      accepted.push({
        organisationId,
        channelId: by === 'mail' ? organisationId : (smsChannels.get(organisationId) ?? null),
        deviceId: device.id,
        origin: 'logger',
        recipient: recipient.data,
        content: { subject: subject ?? text, text },
        attachment,
      });
      return null;
    });
    await this.outbox.add(tx, accepted);
    return objections;
  }

  private async sentInLastHour(
    tx: Transaction,
    messages: readonly LoggerMessage[],
  ): Promise<Map<string, number>> {
    const { rows } = await tx.sql.query<[string, number]>({
      text: `SELECT device_id, count(*)::int FROM outbox_message
             WHERE device_id = ANY ($1::uuid[]) AND created_at > $2 GROUP BY device_id`,
      values: [messages.map(({ device }) => device.id), this.clock.after(-HOUR)],
      rowMode: 'array',
    });
    return new Map(rows);
  }

  /** Each organisation's healthiest SMS channel. */
  private async smsChannels(
    tx: Transaction,
    messages: readonly LoggerMessage[],
  ): Promise<Map<string, string>> {
    const { rows } = await tx.sql.query<[string, string]>({
      text: `SELECT DISTINCT ON (organisation_id) organisation_id, id FROM notification_channel
             WHERE organisation_id = ANY ($1::uuid[]) AND kind IN ('twilio', 'gsm')
             ORDER BY organisation_id, failures, id`,
      values: [messages.map(({ device }) => device.organisationId)],
      rowMode: 'array',
    });
    return new Map(rows);
  }
}
