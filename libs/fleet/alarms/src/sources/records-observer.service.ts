import { Injectable } from '@nestjs/common';
import type { NewRecords, RecordsObserver } from '#fleet/records';
import { SECOND, type Transaction } from '#platform';
import { SignalsService } from '../life/signals.service.js';
import { RuleEvaluationService } from '../rules/rule-evaluation.service.js';
import { type Arrival, DataWatchService } from './data-watch.service.js';
import { LoggerAlarmsService } from './logger-alarms.service.js';
import { PowerService } from './power.service.js';

function arrivalOf({ device, data }: NewRecords, manual: boolean): Arrival {
  const last = data.at(-1);
  const before = data.findLast((record) => record !== last && record.channels === last?.channels);
  const spacing = last && before && last.time > before.time ? (last.time - before.time) / SECOND : null;
  return { device, spacing, manual };
}

async function arrivalsIn(tx: Transaction, news: readonly NewRecords[]): Promise<Arrival[]> {
  const fileIds = news.flatMap(({ fileId }) => fileId ?? []);
  const where = { id: { in: fileIds }, origin: 'upload' };
  const uploads =
    fileIds.length > 0 ? await tx.prisma.receivedFile.findMany({ where, select: { id: true } }) : [];
  return news
    .filter(({ data }) => data.length > 0)
    .map((entry) =>
      arrivalOf(
        entry,
        uploads.some(({ id }) => id === entry.fileId),
      ),
    );
}

/** All that alarms do inside an ingest's transaction. */
@Injectable()
export class RecordsObserverService implements RecordsObserver {
  constructor(
    private readonly rules: RuleEvaluationService,
    private readonly loggerAlarms: LoggerAlarmsService,
    private readonly signals: SignalsService,
    private readonly power: PowerService,
    private readonly dataWatch: DataWatchService,
  ) {}

  async stored(tx: Transaction, news: readonly NewRecords[]): Promise<void> {
    const signals = [
      ...(await this.rules.signalsIn(tx, news)),
      ...(await this.loggerAlarms.signalsIn(tx, news)),
    ];
    await this.signals.apply(tx, signals);
    await this.power.watch(tx, news);
    await this.dataWatch.noteArrivals(tx, await arrivalsIn(tx, news));
  }
}
