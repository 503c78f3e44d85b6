import type { Reading } from '#dt80/formats';
import type { Channel, NewRecords, Sample } from '#fleet/records';
import { HOUR } from '#platform';

export const isImmediate = ({ route }: Pick<NewRecords, 'route'>): boolean =>
  route === 'virtual' || route === 'live';

/** The time of the oldest record that may still raise an alarm. What is being measured now may, whatever its date. */
export function oldestJudged(
  news: Pick<NewRecords, 'route'>,
  maxAgeHours: number | null,
  now: number,
): number {
  return maxAgeHours === null || isImmediate(news) ? -Infinity : now - maxAgeHours * HOUR;
}

/** A file that has been sorted newest first is turned round. */
export function inLoggedOrder<Item extends { time: number }>(items: Item[]): Item[] {
  const falls = items.every(({ time }, index) => time < (items[index - 1]?.time ?? Infinity));
  return falls && items.length > 2 ? items.toReversed() : items;
}

/** The readings of the wanted channels. Layouts are shared between records, so each is searched once. */
export function samplesOf(
  { data }: NewRecords,
  wanted: (channel: Channel) => boolean,
  oldest: number,
): Map<Channel, Sample[]> {
  const byChannel = new Map<Channel, Sample[]>();
  const columnsByLayout = new Map<readonly Channel[], (readonly [column: number, samples: Sample[]])[]>();
  for (const { time, channels, values } of data) {
    if (time < oldest) continue;
    const columns =
      columnsByLayout.get(channels) ??
      channels.flatMap((channel, column) => {
        if (!wanted(channel)) return [];
        const samples = byChannel.get(channel) ?? [];
        byChannel.set(channel, samples);
        return [[column, samples] as const];
      });
    columnsByLayout.set(channels, columns);
    for (const [column, samples] of columns) {
      const reading = values[column] ?? null;
      if (reading !== null) samples.push({ time, reading });
    }
  }
  return new Map(
    [...byChannel].flatMap(([channel, samples]) =>
      samples.length > 0 ? [[channel, inLoggedOrder(samples)]] : [],
    ),
  );
}

export function describeReading(reading: Reading, units: string): string {
  if (typeof reading === 'object') return reading.quality.replaceAll('-', ' ');
  // A logger's 32-bit floats carry no more digits than this.
  return `${typeof reading === 'number' ? Number(reading.toPrecision(8)) : reading} ${units}`.trim();
}
