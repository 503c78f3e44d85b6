import { type DateOrder, excerpt, UnreadableFile } from '../reading.js';
import type { LoggerTime } from '../records.js';

const DAY_MS = 86_400_000;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const CLOCK =
  /(?:^|[T\s,_]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|[-+]00:?00)?$/i;
const NUMERIC_DATE = /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})$/;
const COMPACT_DATE = /^(\d{4})(\d\d)(\d\d)$/;
const DAY_THEN_MONTH_NAME = /^(\d{1,2})\.?[-/ ]([a-z]{3})[a-z]*\.?[-/, ]+(\d\d|\d{4})$/i;
const MONTH_NAME_THEN_DAY = /^([a-z]{3})[a-z]*\.? (\d{1,2}),? (\d{4})$/i;
const SPREADSHEET_SERIAL = /^[3-7]\d{4}(?:[.,]\d+)?$/;

/** Day and month could be either way round, and nothing so far tells which. */
export const AMBIGUOUS = Symbol('ambiguous');
type Parsed = LoggerTime | null | typeof AMBIGUOUS;

export function ambiguousDates(line: number, text: string): UnreadableFile {
  return new UnreadableFile(
    'ambiguous-dates',
    `Line ${line}: day and month cannot be told apart in ${excerpt(text)}. Set the date order to day-first or month-first`,
  );
}

function midnight(writtenYear: number, month: number, day: number): LoggerTime | null {
  // The loggers' calendar starts in 1989.
  const year = writtenYear >= 100 ? writtenYear : writtenYear + (writtenYear >= 89 ? 1900 : 2000);
  const time = Date.UTC(year, month - 1, day);
  return year >= 1970 && year < 2200 && month >= 1 && month <= 12 && new Date(time).getUTCDate() === day
    ? time
    : null;
}

const monthNamed = (name = ''): number => MONTHS.indexOf(name.toLowerCase()) + 1;

function sinceMidnight([, hours, minutes, seconds = '0', fraction = '', half]: RegExpExecArray):
  number | null {
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return null;
  return (
    ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 +
    Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

/** Reads the timestamps of one file, in any usual spelling, and learns its date order from them. */
export class TimestampReader {
  private lastDate = '';
  private lastMidnight: LoggerTime = 0;

  constructor(public order?: DateOrder) {}

  read(text: string): Parsed {
    const clock = CLOCK.exec(text);
    if (!clock && SPREADSHEET_SERIAL.test(text))
      return SPREADSHEET_EPOCH + Math.round(Number(text.replace(',', '.')) * DAY_MS);
    // A spreadsheet drops the time at midnight.
    const offset = clock ? sinceMidnight(clock) : 0;
    const date = clock ? text.slice(0, clock.index) : text;
    if (offset === null || date === '') return null;
    if (date !== this.lastDate) {
      const day = this.readDate(date);
      if (typeof day !== 'number') return day;
      [this.lastDate, this.lastMidnight] = [date, day];
    }
    return this.lastMidnight + offset;
  }

  private readDate(text: string): Parsed {
    let match = NUMERIC_DATE.exec(text);
    if (match) {
      const [first, second, third] = [Number(match[1]), Number(match[3]), Number(match[4])];
      if (match[1]?.length === 4) return midnight(first, second, third);
      if (match[4]?.length !== 2 && match[4]?.length !== 4) return null;
      // No country writes the month first with dots.
      return match[2] === '.' && !this.order
        ? midnight(third, second, first)
        : this.eitherWayRound(third, first, second);
    }
    if ((match = COMPACT_DATE.exec(text)))
      return midnight(Number(match[1]), Number(match[2]), Number(match[3]));
    if ((match = DAY_THEN_MONTH_NAME.exec(text)))
      return midnight(Number(match[3]), monthNamed(match[2]), Number(match[1]));
    if ((match = MONTH_NAME_THEN_DAY.exec(text)))
      return midnight(Number(match[3]), monthNamed(match[1]), Number(match[2]));
    return null;
  }

  private eitherWayRound(year: number, first: number, second: number): Parsed {
    const readings = {
      'day-first': midnight(year, second, first),
      'month-first': midnight(year, first, second),
    };
    if (this.order) return readings[this.order];
    if (readings['day-first'] === readings['month-first']) return readings['day-first'];
    if (readings['day-first'] !== null && readings['month-first'] !== null) return AMBIGUOUS;
    this.order = readings['day-first'] === null ? 'month-first' : 'day-first';
    return readings[this.order];
  }
}

const MOST_UNDECIDED_ROWS = 500_000;

/** Hands on rows with their times, in order. Rows with an ambiguous date wait for a later one that settles the order. */
export class DatedRows<Row extends { readonly line: number; readonly stamp: string }> {
  private readonly timestamps: TimestampReader;
  private waiting: Row[] = [];

  constructor(order: DateOrder | undefined) {
    this.timestamps = new TimestampReader(order);
  }

  push(row: Row, accept: (row: Row, time: LoggerTime | null) => void): void {
    const time = this.timestamps.read(row.stamp);
    if (time !== AMBIGUOUS && this.waiting.length === 0) {
      accept(row, time);
      return;
    }
    if (this.waiting.push(row) > MOST_UNDECIDED_ROWS) this.end();
    if (!this.timestamps.order) return;
    for (const settled of this.waiting.splice(0)) this.push(settled, accept);
  }

  end(): void {
    const [first] = this.waiting;
    if (first) throw ambiguousDates(first.line, first.stamp);
  }
}
