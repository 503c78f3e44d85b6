import type { CallingWindows } from '#contracts/twins';
import { Zone } from '#fleet/records';
import { DAY, MINUTE } from '#platform';

const sinceMidnight = (clockTime: string): number =>
  (Number(clockTime.slice(0, 2)) * 60 + Number(clockTime.slice(3))) * MINUTE;
const withinDay = (time: number): number => ((time % DAY) + DAY) % DAY;

/** The time itself if it is inside a window, or else `delay` into the next one. */
export function nextInWindow(windows: CallingWindows, timeZone: string, time: number, delay = 0): number {
  if (windows.length === 0 || time === Infinity) return time;
  const zone = Zone.named(timeZone);
  const local = zone.toLoggerTime(time);
  const starts = windows.map(({ from, to }) => {
    const length = withinDay(sinceMidnight(to) - sinceMidnight(from)) || DAY;
    const intoWindow = withinDay(local - sinceMidnight(from));
    if (intoWindow < length) return time;
    const wait = DAY - intoWindow + (delay % length);
    const opening = zone.toInstant(local + wait);
    return opening > time ? opening : time + wait;
  });
  return Math.min(...starts);
}
