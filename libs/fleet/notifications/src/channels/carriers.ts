import type { Type } from '@nestjs/common';
import type { ChannelKind } from '#contracts/notifications';
import type { Carrier } from './carrier.js';
import { EmailCarrier } from './email.carrier.js';
import { GsmCarrier } from './gsm.carrier.js';
import { SlackCarrier } from './slack.carrier.js';
import { TeamsCarrier } from './teams.carrier.js';
import { TwilioCarrier } from './twilio.carrier.js';
import { WebhookCarrier } from './webhook.carrier.js';

/** A new kind of channel is one file, a row here, and its settings in the contract. */
export const CARRIERS: Record<ChannelKind, Type<Carrier>> = {
  email: EmailCarrier,
  webhook: WebhookCarrier,
  slack: SlackCarrier,
  teams: TeamsCarrier,
  twilio: TwilioCarrier,
  gsm: GsmCarrier,
};
