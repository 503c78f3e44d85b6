import { Temporal } from 'temporal-polyfill';
import { canonicalZone } from '#fleet/records';

export function zoned(at: Date, timeZone: string): Temporal.ZonedDateTime {
  return Temporal.Instant.fromEpochMilliseconds(at.getTime()).toZonedDateTimeISO(canonicalZone(timeZone));
}

/** As `2026-03-02 06:10:00 Australia/Hobart`. */
export function localTime(at: Date, timeZone: string): string {
  const wallClock = zoned(at, timeZone).toPlainDateTime().toString({ smallestUnit: 'second' });
  return `${wallClock.replace('T', ' ')} ${timeZone}`;
}
