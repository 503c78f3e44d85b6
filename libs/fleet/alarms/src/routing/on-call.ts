import { Temporal } from 'temporal-polyfill';
import type { QuietHours, RotaFields } from '#contracts/alarms-routing';
import { canonicalZone } from '#fleet/records';
import { zoned } from '../local-time.js';

export interface Shift {
  readonly userId: string;
  readonly from: Date;
  readonly until: Date;
}

/** Weeks are counted on the wall clock, so a handover stays at its local time across a change of summer time. */
function weekAt(
  { firstHandover, timeZone }: RotaFields,
  at: Date,
): { number: number; from: Date; until: Date } {
  const first = Temporal.PlainDateTime.from(firstHandover);
  const handover = (weeks: number): Date =>
    new Date(first.add({ weeks }).toZonedDateTime(canonicalZone(timeZone)).epochMilliseconds);
  const byDate = Math.floor(first.toPlainDate().until(zoned(at, timeZone).toPlainDate()).days / 7);
  const number = handover(byDate) <= at ? byDate : byDate - 1;
  return { number, from: handover(number), until: handover(number + 1) };
}

/** Who is on call from `at`, and until when. Of overlapping overrides the last one given counts. */
export function shiftAt(rota: RotaFields, at: Date): Shift | null {
  const week = weekAt(rota, at);
  const overrides = rota.overrides.map(({ userId, from, until }) => ({
    userId,
    from: new Date(from),
    until: new Date(until),
  }));
  const override = overrides.findLast(({ from, until }) => from <= at && at < until);
  const userId = override?.userId ?? rota.userIds.at(week.number % rota.userIds.length);
  if (userId === undefined) return null;
  const edges = [week, ...overrides].flatMap(({ from, until }) => [from.getTime(), until.getTime()]);
  return {
    userId,
    from: new Date(Math.max(...edges.filter((edge) => edge <= at.getTime()))),
    until: new Date(Math.min(...edges.filter((edge) => edge > at.getTime()))),
  };
}

export function shiftsFrom(rota: RotaFields, at: Date, count: number): Shift[] {
  const shift = count > 0 ? shiftAt(rota, at) : null;
  return shift ? [shift, ...shiftsFrom(rota, shift.until, count - 1)] : [];
}

/** `at` itself, or the end of the quiet hours that it falls in. */
export function afterQuietHours({ from, until, timeZone }: QuietHours, at: Date): Date {
  const local = zoned(at, timeZone);
  const time = local.toPlainTime().toString({ smallestUnit: 'minute' });
  const quiet = from < until ? from <= time && time < until : from <= time || time < until;
  if (!quiet) return at;
  const day = local.toPlainDate().add({ days: time < until ? 0 : 1 });
  return new Date(day.toZonedDateTime({ timeZone: local.timeZoneId, plainTime: until }).epochMilliseconds);
}
