import { ChannelCounter, splitHeading } from '../channel-labels.js';
import { MOST_COLUMNS, UnreadableFile } from '../reading.js';
import type { ChannelLabel } from '../records.js';
import { narrow, splitCells, unguardFormula } from '../text/cells.js';
import { withoutPrompt } from '../text/lines.js';

/** How a header starts as a logger writes it. A spreadsheet drops these quotes. */
export const LOGGERS_HEADER = '"Timestamp"';

const SEPARATORS = [',', ';', '\t', '|'];
const TIMESTAMP = /^(time[ _-]?stamp|date[ _/-]?time)( ?\(.*\))?$/i;
const NOT_A_CHANNEL = /^(tz|utc|)$/i;
const ALARM_COLUMN = /^([A-KX])\.AL(num|state|text)$/i;
/** Firmware 7 puts the schedule before every heading. */
const SCHEDULE_PREFIX = /^([A-KX])\./i;

export interface ChannelColumn {
  readonly index: number;
  readonly label: ChannelLabel;
  readonly schedule: string | null;
}

export interface AlarmColumns {
  readonly schedule: string;
  num?: number;
  state?: number;
  text?: number;
}

export interface CsvHeader {
  readonly separator: string;
  readonly width: number;
  /** The timestamp's column, or those of the date and the time. */
  readonly stampColumns: readonly number[];
  readonly channels: readonly ChannelColumn[];
  readonly alarms: readonly AlarmColumns[];
}

function stampColumnsOf(headings: string[]): number[] | null {
  const whole = headings.findIndex((heading) => TIMESTAMP.test(heading));
  if (whole >= 0) return [whole];
  const [first, second] = headings.map((heading) => heading.toLowerCase());
  if (first === 'date' && second === 'time') return [0, 1];
  if (first === 'time' && second === 'date') return [1, 0];
  return first === 'date' || first === 'time' ? [0] : null;
}

function layOut(headings: string[], stampColumns: number[], separator: string): CsvHeader {
  if (headings.length > MOST_COLUMNS) {
    throw new UnreadableFile(
      'over-limit',
      `The header has ${headings.length} columns, and the limit is ${MOST_COLUMNS}`,
    );
  }
  const alarms = new Map<string, AlarmColumns>();
  const plain: { index: number; heading: string }[] = [];
  headings.forEach((heading, index) => {
    const [, letter, part] = ALARM_COLUMN.exec(heading) ?? [];
    if (letter && part) {
      const schedule = letter.toUpperCase();
      alarms.set(schedule, { schedule, ...alarms.get(schedule), [part.toLowerCase()]: index });
    } else if (!stampColumns.includes(index) && !NOT_A_CHANNEL.test(heading)) {
      plain.push({ index, heading: narrow(unguardFormula(heading)).normalize() });
    }
  });
  const prefixed = plain.every(({ heading }) => SCHEDULE_PREFIX.test(heading));
  const counter = new ChannelCounter();
  const channels = plain.map(({ index, heading }) => {
    const { name, units } = splitHeading(prefixed ? heading.slice(2) : heading);
    return {
      index,
      label: counter.label(name, units),
      schedule: prefixed ? heading.charAt(0).toUpperCase() : null,
    };
  });
  return { separator, width: headings.length, stampColumns, channels, alarms: [...alarms.values()] };
}

/** Null unless the line is a CSV header. */
export function parseCsvHeader(line: string): CsvHeader | null {
  if (!/time|date/i.test(line)) return null;
  const text = withoutPrompt(line).replace(/\u00A0/g, ' ');
  for (const separator of SEPARATORS) {
    const { texts } = splitCells(text, separator);
    const stampColumns = stampColumnsOf(texts);
    // A title such as "Date,13/02/2026" names no channel.
    const named = texts.filter((heading) => /\p{L}|\$/u.test(heading)).length;
    if (stampColumns && named > stampColumns.length) return layOut(texts, stampColumns, separator);
  }
  return null;
}
