import { createHash } from 'node:crypto';
import { Cron } from 'croner';
import type { Timing } from '#contracts/collection';
import { Zone } from '#fleet/records';
import { nextInWindow } from '#fleet/twins';
import { DAY, messageOf, MINUTE, Refusal, SECOND } from '#platform';

export interface TimedDevice {
  readonly id: string;
  readonly timeZone: string;
}

export function checkTiming({ cron }: Timing, now: Date): void {
  try {
    // Croner would take a date and time as a pattern that runs once.
    if (cron !== null && (cron.includes(':') || !new Cron(cron).nextRun(now)))
      throw new Error('it never falls due');
  } catch (error) {
    throw new Refusal('invalid', `Not a cron pattern such as 0 6 * * *: ${messageOf(error)}`, {
      field: 'timing.cron',
    });
  }
}

/** Stays the same from run to run, so that a device's data arrives evenly. */
function delayOf({ spreadSeconds }: Timing, device: TimedDevice): number {
  return spreadSeconds === 0
    ? 0
    : (createHash('sha256').update(device.id).digest().readUInt32BE() % spreadSeconds) * SECOND;
}

function nextSlot({ cron, everySeconds }: Timing, timeZone: string, after: number): number {
  if (cron !== null)
    return new Cron(cron, { timezone: timeZone }).nextRun(new Date(after))?.getTime() ?? Infinity;
  const zone = Zone.named(timeZone);
  const every = everySeconds * SECOND;
  const local = zone.toLoggerTime(after);
  const origin = every < DAY ? Math.floor(local / DAY) * DAY : 0;
  const slot = Math.min(
    origin + (Math.floor((local - origin) / every) + 1) * every,
    every < DAY ? origin + DAY : Infinity,
  );
  // Short intervals run on through a change of summer time; long ones keep their time of day.
  const onTheClock = zone.toInstant(slot);
  return every > 60 * MINUTE && onTheClock > after ? onTheClock : after + slot - local;
}

export function inWindow(timing: Timing, device: TimedDevice, time: number): number {
  return nextInWindow(timing.windows, device.timeZone, time, delayOf(timing, device));
}

export function nextRun(timing: Timing, device: TimedDevice, after: number): number {
  const delay = delayOf(timing, device);
  return inWindow(timing, device, nextSlot(timing, device.timeZone, after - delay) + delay);
}

export function nextRetry(timing: Timing, device: TimedDevice, failures: number, now: number): number {
  const seconds = failures <= timing.quickRetries ? timing.quickRetrySeconds : timing.slowRetrySeconds;
  return inWindow(timing, device, now + seconds * SECOND);
}
