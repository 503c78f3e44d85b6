import { Temporal } from 'temporal-polyfill';
import type { LoggerTime } from '#dt80/formats';
import { DAY } from '#platform';

const canonicalNames = new Map<string, string>();

/** A zone may have been saved under an old name, such as AET, that Intl knows and Temporal refuses. */
export function canonicalZone(timeZone: string): string {
  const name =
    canonicalNames.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  canonicalNames.set(timeZone, name);
  return name;
}

/** The offset at the start of a UTC day, and the one change that may follow within it. */
interface Day {
  readonly offset: number;
  readonly changesAt: number;
  readonly laterOffset: number;
}

const MOST_CACHED_DAYS = 20_000;
const NANOSECONDS_PER_MS = 1e6;

/** Converts between a logger's wall clock and UTC milliseconds. */
export class Zone {
  private static readonly known = new Map<string, Zone>();
  private readonly days = new Map<number, Day>();

  private constructor(readonly name: string) {}

  static named(name: string): Zone {
    const zone = Zone.known.get(name) ?? new Zone(name);
    Zone.known.set(name, zone);
    return zone;
  }

  toLoggerTime(instant: number): LoggerTime {
    return instant + this.offsetAt(instant);
  }

  /** In the repeated hour, the first pass. In the skipped hour, as if the clock had not been put forward yet. */
  toInstant(time: LoggerTime): number {
    const before = this.offsetAt(time - DAY);
    const after = this.offsetAt(time + DAY);
    if (before === after || this.offsetAt(time - before) === before) return time - before;
    return this.offsetAt(time - after) === after ? time - after : time - before;
  }

  /** How much later the same time comes round again: 0 outside the repeated hour. */
  repeatsAfter(time: LoggerTime): number {
    const before = this.offsetAt(time - DAY);
    const after = this.offsetAt(time + DAY);
    const repeats =
      before > after && this.offsetAt(time - before) === before && this.offsetAt(time - after) === after;
    return repeats ? before - after : 0;
  }

  private offsetAt(instant: number): number {
    if (this.name === 'UTC') return 0;
    const index = Math.floor(instant / DAY);
    const day = this.days.get(index) ?? this.learn(index);
    return instant < day.changesAt ? day.offset : day.laterOffset;
  }

  private learn(index: number): Day {
    const start = this.at(index * DAY);
    const end = this.at((index + 1) * DAY);
    const change =
      start.offsetNanoseconds === end.offsetNanoseconds ? null : start.getTimeZoneTransition('next');
    const day = {
      offset: start.offsetNanoseconds / NANOSECONDS_PER_MS,
      changesAt: change?.epochMilliseconds ?? Infinity,
      laterOffset: end.offsetNanoseconds / NANOSECONDS_PER_MS,
    };
    if (this.days.size >= MOST_CACHED_DAYS) this.days.clear();
    this.days.set(index, day);
    return day;
  }

  private at(instant: number): Temporal.ZonedDateTime {
    return Temporal.Instant.fromEpochMilliseconds(instant).toZonedDateTimeISO(canonicalZone(this.name));
  }
}
