import { type LoggerRecord, type LoggerTime, type Reading, READING_ERROR } from '#dt80/formats';
import { type Catalogue, type Cell, storable } from '../storage/catalogue.js';
import { isAlarm } from '../storage/rows.js';
import type { Content } from './same-record.js';

/** An incoming record, in the terms of its device's catalogue. */
export interface Arrival extends Content {
  readonly loggerTime: LoggerTime;
  readonly trackName: string;
}

/** Where a source names no schedules, the first filled column tells them apart. */
export function trackNameOf(content: Content): string {
  const { schedule, slots } = content.layout;
  if (isAlarm(content)) return `!${schedule ?? ''}`;
  return schedule ?? `#${slots[content.values.findIndex((value) => value !== null)] ?? ''}`;
}

function storableCell(value: Reading | null = null): Cell {
  if (typeof value === 'string') return storable(value);
  return typeof value === 'number' && !Number.isFinite(value) ? READING_ERROR : value;
}

function contentOf(catalogue: Catalogue, record: LoggerRecord, job: string | null): Content | undefined {
  if (record.type === 'alarm') {
    const values = [record.number, record.state, storable(record.text)];
    return { layout: catalogue.layoutFor(record.schedule, job, []), values };
  }
  const { channels, values } = record;
  const ready = values.length === channels.length && values.every((value) => Number.isFinite(value));
  const cells = ready ? values : channels.map((_, column) => storableCell(values[column]));
  if (cells.every((cell) => cell === null)) return undefined;
  return { layout: catalogue.layoutFor(record.schedule, job, channels), values: cells };
}

/** A record without a single value is passed over. */
export function arrivalsOf(catalogue: Catalogue, records: readonly LoggerRecord[], job?: string): Arrival[] {
  const arrivals: Arrival[] = [];
  const jobName = job === undefined ? null : storable(job);
  for (const record of records) {
    const content = contentOf(catalogue, record, jobName);
    if (!content) continue;
    const { layout, values } = content;
    arrivals.push({ layout, values, loggerTime: Math.floor(record.time), trackName: trackNameOf(content) });
  }
  return arrivals;
}
