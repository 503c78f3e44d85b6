import { Injectable } from '@nestjs/common';
import { smsText } from '../message.js';
import { type Carrier, type Delivery, DeliveryFailure } from './carrier.js';

/** Three joined messages in the GSM alphabet. */
const LONGEST_TEXT = 3 * 153;

export interface Sms {
  readonly organisationId: string;
  /** A plus and digits. */
  readonly to: string;
  /** Holds no control character, and may be longer than one message. */
  readonly text: string;
}

/** Resolves once the network has taken the message. After an error it is tried again later. */
export type SmsSender = (sms: Sms, stopping: AbortSignal) => Promise<void>;

/** SMS by a pooled modem. The lines belong to a later feature, which offers its sender here. */
@Injectable()
export class GsmCarrier implements Carrier {
  private sender?: SmsSender;

  sendBy(sender: SmsSender): void {
    this.sender = sender;
  }

  async send(
    { organisationId, recipient, content }: Delivery,
    _settings: unknown,
    stopping: AbortSignal,
  ): Promise<string> {
    if (!this.sender) throw new DeliveryFailure('unset', 'This server has no GSM modem');
    await this.sender({ organisationId, to: recipient, text: smsText(content, LONGEST_TEXT) }, stopping);
    return 'The network took the message';
  }
}
