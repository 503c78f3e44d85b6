import type { ExportQuery } from '#contracts/records';
import { formatLoggerTime } from '#dt80/formats';
import { DAY, HOUR, MINUTE } from '#platform';
import type { Zone } from '../time/zone.js';
import { headingOf, type Selection } from './selection.js';
import { type Sheet, type SheetCell, timeCells, timeHeadings } from './sheet.js';

type Every = NonNullable<ExportQuery['every']>;

interface Figures {
  min: number;
  max: number;
  sum: number;
  count: number;
}

interface Period {
  readonly start: number;
  /** By place among the chosen channels. */
  readonly figures: (Figures | undefined)[];
}

const FIGURE_NAMES = ['min', 'mean', 'max', 'count'] as const;
/** Hides the noise of adding binary fractions. */
const MEAN_DIGITS = 12;

const past = (time: number, length: number): number => ((time % length) + length) % length;

/** Both passes of the repeated hour are hours of their own, and a day is the zone's, however long. */
const STARTS: Record<Every, (zone: Zone, instant: number, wall: number) => number> = {
  minute: (_, instant, wall) => instant - past(wall, MINUTE),
  '10-minutes': (_, instant, wall) => instant - past(wall, 10 * MINUTE),
  hour: (_, instant, wall) => instant - past(wall, HOUR),
  day: (zone, _, wall) => zone.toInstant(wall - past(wall, DAY)),
  month: (zone, _, wall) => zone.toInstant(new Date(wall - past(wall, DAY)).setUTCDate(1)),
};

async function* periodsOf(selection: Selection, every: Every): AsyncGenerator<Period[]> {
  const { zone } = selection.catalogue;
  const periods: Period[] = [];
  for await (const moments of selection.pages) {
    for (const row of moments.flat()) {
      const start = STARTS[every](zone, row.time, zone.toLoggerTime(row.time));
      selection.forEachCell(row, (place, value) => {
        if (typeof value !== 'number') return;
        let period = periods.at(-1);
        if (period?.start !== start) periods.push((period = { start, figures: [] }));
        const figures = (period.figures[place] ??= { min: value, max: value, sum: 0, count: 0 });
        figures.min = Math.min(figures.min, value);
        figures.max = Math.max(figures.max, value);
        figures.sum += value;
        figures.count++;
      });
    }
    yield periods.splice(0, periods.length - 1);
  }
  yield periods;
}

function concluded({ min, max, sum, count }: Figures): Record<(typeof FIGURE_NAMES)[number], number> {
  return { min, mean: Number((sum / count).toPrecision(MEAN_DIGITS)), max, count };
}

export function periodSheet(selection: Selection, every: Every): Sheet {
  const { channels } = selection;
  const rowOf = ({ start, figures }: Period): SheetCell[] => [
    ...timeCells(selection, start),
    ...channels.flatMap((_, place): SheetCell[] =>
      figures[place] ? Object.values(concluded(figures[place])) : [null, null, null, 0],
    ),
  ];
  async function* pages(): AsyncGenerator<SheetCell[][]> {
    for await (const periods of periodsOf(selection, every)) yield periods.map(rowOf);
  }
  const headings = channels.flatMap((channel) => FIGURE_NAMES.map((figure) => headingOf(channel, figure)));
  return { header: [...timeHeadings(selection), ...headings], pages: pages() };
}

export async function* periodLines(selection: Selection, every: Every): AsyncGenerator<string> {
  const lineOf = ({ start, figures }: Period): string => {
    const values = selection.channels.flatMap(({ name, units }, place) =>
      figures[place] ? [{ name, units, ...concluded(figures[place]) }] : [],
    );
    const time = formatLoggerTime(selection.catalogue.zone.toLoggerTime(start));
    return `${JSON.stringify({ type: 'period', time, utc: new Date(start), values })}\n`;
  };
  for await (const periods of periodsOf(selection, every)) yield periods.map(lineOf).join('');
}
