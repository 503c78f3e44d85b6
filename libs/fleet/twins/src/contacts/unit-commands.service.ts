import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DriverError, readScript } from '#dt80/driver';
import { classifyCommands } from '#dt80/language';
import { type CommandOutcome, type CommandRequest, MailboxService } from '#fleet/actors';
import { Database, Refusal, Secrets } from '#platform';
import { failureOf } from '../links/failures.js';
import { LinksService } from '../links/links.service.js';
import { ContactQueueService, type Lease } from './contact-queue.service.js';
import type { Contact } from './contact.js';

/** A harmless command that keeps breaking the link must not hold up those behind it. */
const MOST_ATTEMPTS = 3;

function refuseUnlessFit({ text, authorised }: CommandRequest): void {
  try {
    readScript(text);
  } catch (error) {
    throw error instanceof DriverError ? new Refusal('invalid', error.message, { field: 'text' }) : error;
  }
  const { erases, cutsLink } = classifyCommands(text);
  if (authorised || !(erases || cutsLink)) return;
  const danger = erases ? 'erases data on the unit' : 'can cut the link to the unit';
  throw new Refusal('conflict', `This ${danger}. An admin must confirm it`, { code: 'needs-confirmation' });
}

/** Carries the mailbox's commands to a unit. Bytes cannot be recalled, so the intent is committed before they are sent. */
@Injectable()
export class UnitCommandsService implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly secrets: Secrets,
    private readonly mailbox: MailboxService,
    private readonly links: LinksService,
    private readonly queue: ContactQueueService,
  ) {}

  onModuleInit(): void {
    this.mailbox.deliverTo('physical', {
      accept: async (tx, { id }, request) => {
        await this.links.requireLink(tx, id);
        refuseUnlessFit(request);
        await this.queue.prod(tx, id);
      },
    });
  }

  async areWaiting(deviceId: string): Promise<boolean> {
    return (await this.database.prisma.command.count({ where: { deviceId, state: 'queued' } })) > 0;
  }

  /** Settles commands that were cut off in mid-air: they go again only if that is harmless. */
  async settleCutOff(lease: Lease, cause: string): Promise<void> {
    const cutOff = await this.database.prisma.command.findMany({
      where: { deviceId: lease.deviceId, state: 'sent' },
    });
    if (cutOff.length === 0) return;
    await this.database.transaction(async (tx) => {
      await this.queue.fence(tx, lease);
      for (const { id, sealedText, attempts } of cutOff) {
        const again = classifyCommands(this.secrets.open(sealedText)).repeatable && attempts < MOST_ATTEMPTS;
        const error = `The unit may or may not have carried it out. ${cause}`;
        await (again
          ? this.mailbox.requeue(tx, id)
          : this.mailbox.finish(tx, id, { state: 'unknown', output: '', error }));
      }
    });
  }

  /** `changing` runs first for a command that may change the unit. False if none was waiting. */
  async sendNext({ device, driver, hold }: Contact, changing: () => Promise<void>): Promise<boolean> {
    const [mail] = await this.mailbox.waiting([device.id]);
    if (!mail) return false;
    if (!classifyCommands(mail.text).repeatable) await changing();
    const intended = await this.database.transaction(async (tx) => {
      await this.queue.fence(tx, hold.lease);
      return this.mailbox.markSent(tx, mail.id);
    });
    if (!intended) return true;
    let outcome: CommandOutcome;
    try {
      const { output, errors } = await driver.command(mail.text);
      outcome = {
        state: errors.length > 0 ? 'failed' : 'done',
        output,
        error: errors.join('\n') || undefined,
      };
    } catch (error) {
      await this.settleCutOff(hold.lease, failureOf(error).message);
      throw error;
    }
    await this.database.transaction((tx) => this.mailbox.finish(tx, mail.id, outcome));
    return true;
  }
}
