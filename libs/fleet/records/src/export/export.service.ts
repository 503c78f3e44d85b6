import { Injectable } from '@nestjs/common';
import type { ExportQuery } from '#contracts/records';
import { DevicesService } from '#fleet/devices';
import { Refusal } from '#platform';
import { instantRange, TimelineService } from '../reading/timeline.service.js';
import type { Catalogue, Channel } from '../storage/catalogue.js';
import { HeadsService } from '../storage/heads.service.js';
import { isAlarm } from '../storage/rows.js';
import { jsonLines, loggerCsv } from './logger-lines.js';
import { periodLines, periodSheet } from './periods.js';
import { Selection } from './selection.js';
import { recordSheet, type Sheet, sheetAsCsv } from './sheet.js';
import { sheetAsXlsx } from './xlsx.js';

type Every = ExportQuery['every'];
type Content = AsyncIterable<string | Uint8Array>;

interface Format {
  readonly mediaType: string;
  readonly extension: string;
  write(selection: Selection, every: Every): Content;
}

const sheetOf = (selection: Selection, every: Every): Sheet =>
  every ? periodSheet(selection, every) : recordSheet(selection);
const table = (selection: Selection, every: Every): Content => sheetAsCsv(sheetOf(selection, every));

const FORMATS: Record<ExportQuery['format'], Format> = {
  csv: {
    mediaType: 'text/csv',
    extension: 'csv',
    write: (selection, every) => (every ? table(selection, every) : loggerCsv(selection)),
  },
  table: { mediaType: 'text/csv', extension: 'csv', write: table },
  jsonl: {
    mediaType: 'application/x-ndjson',
    extension: 'jsonl',
    write: (selection, every) => (every ? periodLines(selection, every) : jsonLines(selection)),
  },
  xlsx: {
    mediaType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    extension: 'xlsx',
    write: (selection, every) => sheetAsXlsx(sheetOf(selection, every)),
  },
};

function chosenChannels(catalogue: Catalogue, channelIds: readonly string[] | undefined): Channel[] {
  if (!channelIds) return catalogue.channels.filter(({ mergedInto }) => !mergedInto);
  const channels = channelIds.map((channelId) => {
    const channel = catalogue.channels.find(({ id }) => id === channelId);
    if (!channel)
      throw new Refusal('invalid', 'A channel belongs to another device', { field: 'channelIds' });
    return catalogue.resolve(channel);
  });
  return [...new Set(channels)];
}

@Injectable()
export class ExportService {
  constructor(
    private readonly devices: DevicesService,
    private readonly heads: HeadsService,
    private readonly timeline: TimelineService,
  ) {}

  async export(
    deviceId: string,
    query: ExportQuery,
  ): Promise<{ mediaType: string; fileName: string; content: Content }> {
    const { name } = await this.devices.get(deviceId);
    const head = await this.heads.require(deviceId);
    const { catalogue } = head;
    const withAlarms = !query.channelIds && catalogue.layouts.some((layout) => isAlarm({ layout }));
    const pages = this.timeline.moments(head, instantRange(catalogue.zone, query));
    const selection = new Selection(
      catalogue,
      chosenChannels(catalogue, query.channelIds),
      withAlarms,
      pages,
    );
    const format = FORMATS[query.format];
    const fileName = `${name.replace(/[^\p{L}\p{N}]+/gu, '-')}.${format.extension}`;
    return { mediaType: format.mediaType, fileName, content: format.write(selection, query.every) };
  }
}
