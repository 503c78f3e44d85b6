import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Sent } from '#contracts/route';
import { type addLine, type LineFields, lineSettings } from '#contracts/twins';
import { DeliveryFailure, GsmCarrier, type Sms } from '#fleet/notifications';
import { initCommand } from '#net/modem';
import { Clock, Database, messageOf, MINUTE, Refusal, type Row } from '#platform';
import { LinePoolService } from './line-pool.service.js';

type ShownLine = Sent<typeof addLine, 'reply'>;

/** Within the outbox's own lease on a message. */
const SMS_WAIT_MS = MINUTE / 2;

function columnsOf({
  port,
  initString,
  ...rest
}: LineFields): Omit<LineFields, 'port' | 'initString'> & { settings: object } {
  try {
    initCommand(initString);
  } catch (error) {
    throw new Refusal('invalid', messageOf(error), { field: 'initString' });
  }
  return { ...rest, settings: { port, initString } };
}

/** The server's modem lines, and text messages sent over them. */
@Injectable()
export class LinesService implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly pool: LinePoolService,
    private readonly gsm: GsmCarrier,
  ) {}

  onModuleInit(): void {
    this.gsm.sendBy((sms, stopping) => this.sendSms(sms, stopping));
  }

  async list(): Promise<ShownLine[]> {
    return (
      await this.database.prisma.modemLine.findMany({ orderBy: [{ pool: 'asc' }, { name: 'asc' }] })
    ).map((line) => this.shown(line));
  }

  async add(organisationId: string, fields: LineFields): Promise<ShownLine> {
    return this.shown(
      await this.database.prisma.modemLine.create({ data: { ...columnsOf(fields), organisationId } }),
    );
  }

  async replace(id: string, fields: LineFields): Promise<ShownLine> {
    return this.shown(
      await this.database.prisma.modemLine.update({
        where: { id },
        data: { ...columnsOf(fields), problem: null },
      }),
    );
  }

  async remove(id: string): Promise<void> {
    await this.database.prisma.modemLine.deleteMany({ where: { id } });
  }

  private shown(line: Row.ModemLine): ShownLine {
    return {
      ...line,
      ...lineSettings.parse(line.settings),
      held: line.heldUntil !== null && line.heldUntil > this.clock.now(),
    };
  }

  private async sendSms({ to, text }: Sms, stopping: AbortSignal): Promise<void> {
    const waiting = AbortSignal.any([stopping, AbortSignal.timeout(SMS_WAIT_MS)]);
    const line = await this.pool.take(null, waiting).catch((error: unknown) => {
      throw waiting.aborted ? new DeliveryFailure('deferred', 'All lines are busy') : error;
    });
    try {
      await line.modem.sendSms(to, text, stopping);
    } finally {
      await line.release();
    }
  }
}
