import { type ChannelLabel, CsvWriter, jsonLine, type LoggerRecord } from '#dt80/formats';
import { isInConflict } from '../reading/timeline.service.js';
import { type Cell, type Channel, withFaultNumbers } from '../storage/catalogue.js';
import { alarmOf, isAlarm, type RecordRow } from '../storage/rows.js';
import type { Selection } from './selection.js';

/** Undefined where nothing of the row was chosen. */
function chosenPartOf(
  selection: Selection,
  row: RecordRow,
  cells: readonly Cell[],
): LoggerRecord | undefined {
  const { loggerTime: time, layout } = row;
  const { schedule, channels } = layout;
  if (isAlarm(row))
    return selection.withAlarms ? { type: 'alarm', time, schedule, ...alarmOf(row) } : undefined;
  const values = selection
    .placesOf(layout)
    .map((place, column) => (place < 0 ? null : (cells[column] ?? null)));
  return values.some((value) => value !== null)
    ? { type: 'data', time, schedule, channels, values }
    : undefined;
}

/** A reader tells namesakes apart by their order alone. */
function withNamesakesInOrder(channels: readonly Channel[]): ChannelLabel[] {
  const waiting = channels.toSorted((one, other) => one.occurrence - other.occurrence);
  return channels.flatMap(({ name, units }) =>
    waiting.splice(
      waiting.findIndex((channel) => channel.name === name && channel.units === units),
      1,
    ),
  );
}

/** Times and values as the logger gave them, without shifts or fault numbers, so that it imports as the same records. */
export async function* loggerCsv(selection: Selection): AsyncGenerator<string> {
  const alarmLayouts = selection.catalogue.layouts.filter(
    (layout) => selection.withAlarms && isAlarm({ layout }),
  );
  const writer = new CsvWriter([
    { schedule: null, channels: withNamesakesInOrder(selection.channels), alarms: false },
    ...alarmLayouts.map(({ schedule }) => ({ schedule, channels: [], alarms: true })),
  ]);
  yield writer.header();
  for await (const moments of selection.pages) {
    const records = moments.flat().flatMap((row) => chosenPartOf(selection, row, row.values) ?? []);
    yield records.map((record) => writer.row(record)).join('');
  }
}

export async function* jsonLines(selection: Selection): AsyncGenerator<string> {
  for await (const moments of selection.pages) {
    let text = '';
    for (const moment of moments) {
      for (const row of moment) {
        const record = chosenPartOf(selection, row, withFaultNumbers(row.layout, row.values));
        if (!record) continue;
        const line = jsonLine(record, row.time);
        text += isInConflict(row, moment) ? line.replace(/}\n$/, ',"conflict":true}\n') : line;
      }
    }
    yield text;
  }
}
